import json
import struct

import numpy as np
import pytest

from citywright.core.build.gltf import mend_tangents

NORMALS = np.array([(0, 1, 0), (1, 0, 0), (0.6, 0, 0.8)], "<f4")
TANGENTS = np.array([(0, 0, 1, -1), (0, 0, 0, 1), (np.nan, 0, 0, -1)], "<f4")
DOCUMENT = {
    "meshes": [{"primitives": [{"attributes": {"NORMAL": 0, "TANGENT": 1}}, {"attributes": {}}]}],
    "accessors": [{"bufferView": 0, "count": 3}, {"bufferView": 1, "count": 3}],
    "bufferViews": [{}, {"byteOffset": NORMALS.nbytes}],
    "buffers": [{"uri": "a%20town.bin"}],
}


@pytest.mark.parametrize("ending", [".glb", ".gltf"])
def test_a_lost_tangent_becomes_a_unit_vector_across_its_normal(tmp_path, ending):
    path, text = tmp_path / f"a town{ending}", json.dumps(DOCUMENT).encode().ljust(400)
    data = NORMALS.tobytes() + TANGENTS.tobytes()
    if ending == ".glb":
        holder = path
        head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text + data), len(text), b"JSON")
        path.write_bytes(head + text + struct.pack("<I4s", len(data), b"BIN") + data)
    else:
        holder = path.with_suffix(".bin")
        path.write_bytes(text)
        holder.write_bytes(data)
    mend_tangents(path)
    mended = np.frombuffer(holder.read_bytes()[-TANGENTS.nbytes :], "<f4").reshape(3, 4)
    assert mended[0].tolist() == TANGENTS[0].tolist()
    assert mended[:, 3].tolist() == TANGENTS[:, 3].tolist()
    assert np.linalg.norm(mended[:, :3], axis=1) == pytest.approx(1)
    assert (mended[:, :3] * NORMALS).sum(axis=1) == pytest.approx(0, abs=1e-6)
