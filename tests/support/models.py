"""Reading exported models back with tools that are not ours."""

import functools
import json
import os
import shutil
import struct
import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from . import shared

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_TRANSFORM = {"translation", "rotation", "scale"}
_VALIDATE = """
const fs = require('fs'), path = require('path'), file = process.argv[1];
const read = name => new Uint8Array(fs.readFileSync(name));
const beside = async uri => read(path.join(path.dirname(file), decodeURIComponent(uri)));
require('gltf-validator')
  .validateBytes(read(file), {maxIssues: 200, externalResourceFunction: beside,
    ignoredIssues: ['UNUSED_OBJECT', 'UNUSED_MESH_TANGENT', 'NODE_EMPTY', 'IMAGE_NPOT_DIMENSIONS']})
  .then(report => console.log(JSON.stringify(report.issues)));
"""


def gltf_document(path):
    content = path.read_bytes()
    if path.suffix == ".gltf":
        return json.loads(content)
    return json.loads(content[20 : 20 + struct.unpack_from("<I", content, 12)[0]])


def node_names(path):
    return [node["name"] for node in gltf_document(path)["nodes"]]


def assert_valid_gltf(path):
    """The Khronos validator finds no error and no warning. Only notices are left out of its report."""
    if not shutil.which("node") or "NODE_PATH" not in os.environ:
        pytest.skip("the glTF validator is not installed; `make test-slow` installs it")
    done = subprocess.run(["node", "-e", _VALIDATE, str(path)], capture_output=True, check=True)
    issues = json.loads(done.stdout)
    assert (issues["numErrors"], issues["numWarnings"]) == (0, 0), issues["messages"][:5]


def checked_figures(path):
    """The model checker's figures for a file that passes it."""
    done = subprocess.run(
        [sys.executable, shared("tools/check_model.py"), path], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[0])


def instanced_triangles(path):
    """(T, 3, 3) all that a .glb draws, read by the specification with its instancing and quantisation."""
    content, document = path.read_bytes(), gltf_document(path)
    data = content[28 + struct.unpack_from("<I", content, 12)[0] :]

    def values(number):
        accessor = document["accessors"][number]
        view = document["bufferViews"][accessor["bufferView"]]
        kind = np.dtype(_COMPONENTS[accessor["componentType"]])
        width = {"SCALAR": 1}.get(accessor["type"]) or int(accessor["type"][-1])
        strides = view.get("byteStride", width * kind.itemsize), kind.itemsize
        start = view["byteOffset"] + accessor.get("byteOffset", 0)
        rows = np.ndarray((accessor["count"], width), kind, data, start, strides)
        return rows / np.iinfo(kind).max if accessor.get("normalized") else rows

    def placed(points, translation=(0, 0, 0), rotation=(0, 0, 0, 1), scale=(1, 1, 1)):
        turns = Rotation.from_quat(np.reshape(rotation, (-1, 4))).as_matrix()
        turns = turns * np.reshape(scale, (-1, 1, 3))
        return (points @ turns.transpose(0, 2, 1) + np.reshape(translation, (-1, 1, 3))).reshape(
            -1, 3
        )

    @functools.cache
    def corners_of(mesh):
        primitives = document["meshes"][mesh]["primitives"]
        return np.vstack(
            [values(it["attributes"]["POSITION"])[values(it["indices"])[:, 0]] for it in primitives]
        )

    def corners(number):
        node = document["nodes"][number]
        own = corners_of(node["mesh"]) if "mesh" in node else np.empty((0, 3))
        if copies := node.get("extensions", {}).get("EXT_mesh_gpu_instancing"):
            own = placed(
                own, **{key.lower(): values(it) for key, it in copies["attributes"].items()}
            )
        whole = np.vstack([own, *map(corners, node.get("children", ()))])
        return placed(whole, **{key: node[key] for key in node.keys() & _TRANSFORM})

    return np.vstack([corners(each) for each in document["scenes"][0]["nodes"]]).reshape(-1, 3, 3)
