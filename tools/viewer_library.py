"""Take the viewer's library, three.js, from npm into assets/viewer/lib. Packaging does this by itself."""

import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path, PurePosixPath

PACKAGE = "three@0.188.0"
FOLDER = Path(__file__).resolve().parents[1] / "assets" / "viewer" / "lib"
FILES = (
    *("LICENSE", "build/three.module.js", "build/three.core.js"),
    *("examples/jsm/loaders/GLTFLoader.js", "examples/jsm/controls/OrbitControls.js"),
    *("examples/jsm/utils/BufferGeometryUtils.js", "examples/jsm/utils/SkeletonUtils.js"),
)
_SOURCE_NOTE = "PACKAGE"


def fetch_library() -> str:
    """Have the library there, and give what hindered that, or nothing."""
    note = FOLDER / _SOURCE_NOTE
    if note.exists() and note.read_text("utf-8") == PACKAGE:
        return ""
    if not (npm := shutil.which("npm")):
        return "The viewer's library comes from npm, which is not installed."
    with tempfile.TemporaryDirectory() as scratch:
        done = subprocess.run([npm, "pack", PACKAGE], cwd=scratch, capture_output=True, text=True)
        if done.returncode:
            return f"npm could not fetch {PACKAGE}:\n{done.stderr}"
        FOLDER.mkdir(exist_ok=True)
        with tarfile.open(next(Path(scratch).glob("*.tgz"))) as archive:
            for name in FILES:
                content = archive.extractfile(f"package/{name}").read()
                (FOLDER / PurePosixPath(name).name).write_bytes(_importing_neighbours(content))
    note.write_text(PACKAGE, "utf-8")
    return ""


def _importing_neighbours(script: bytes) -> bytes:
    """With all the files in one folder the page needs no import map, and so allows no inline script."""
    script = script.replace(b"from 'three';", b"from './three.module.js';")
    return re.sub(rb"from '\.\./\w+/", b"from './", script)


if __name__ == "__main__":
    sys.exit(fetch_library() or 0)
