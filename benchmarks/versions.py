"""A version of Citywright in a folder of its own, to be run through its public surface alone."""

import compileall
import io
import shutil
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

from measuring import Run, RunFailed, run_command

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "5e93b5d"


@dataclass(frozen=True)
class Version:
    """A copy of the package. It runs on this interpreter and its libraries."""

    name: str
    package: Path

    @property
    def settings(self) -> dict[str, str]:
        """What makes its models comparable with the release's, whose facades are all painted."""
        reference = (self.package / "docs" / "settings.md").read_text("utf-8")
        return {"model.detail": "middle"} if "| `model.detail` |" in reference else {}

    def python(self, *arguments: object) -> Run:
        """Run Python so that `import citywright` finds this version."""
        path = {"PYTHONPATH": str(self.package.parent)}
        return run_command([sys.executable, "-P", *arguments], path)

    def build(self, *arguments: object) -> Run:
        """Run `citywright build`."""
        changes = [f"--set={key}={value}" for key, value in self.settings.items()]
        return self.python("-m", "citywright", "build", *arguments, *changes)


def checkout(scratch: Path) -> Version:
    """The working tree as it is now, so that an edit during a long run changes nothing."""
    package = scratch / "checkout" / "citywright"
    listed = _git("ls-files", "-z", "--cached", "--others", "--exclude-standard")
    for name in listed.decode().split("\0"):
        if (ROOT / name).is_file():
            (package / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, package / name)
    return _ready(Version("this checkout", package))


def release(scratch: Path) -> Version:
    """The release, from the repository's history."""
    package = scratch / "release" / "citywright"
    with tarfile.open(fileobj=io.BytesIO(_git("archive", RELEASE))) as archive:
        archive.extractall(package, filter="data")
    return _ready(Version(f"release {RELEASE}", package))


def _ready(version: Version) -> Version:
    """Compile it, as an install does, and make sure that no installed copy answers in its place."""
    compileall.compile_dir(version.package, quiet=2)
    found = version.python("-c", "import citywright; print(citywright.__file__)").output.strip()
    if Path(found).parent != version.package:
        raise RunFailed(f"{found} was imported in place of {version.name}")
    return version


def _git(*words: str) -> bytes:
    done = subprocess.run(["git", "-C", ROOT, *words], capture_output=True)
    if done.returncode:
        sys.exit(f"`git {words[0]}` failed: {done.stderr.decode().strip()}; use a full clone.")
    return done.stdout
