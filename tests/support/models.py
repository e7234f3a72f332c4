"""Reading exported models back with tools that are not ours."""

import json
import os
import shutil
import struct
import subprocess
import sys

import pytest

from . import shared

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
