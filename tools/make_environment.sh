#!/bin/sh
# Make a virtual environment with the project in it, or say what this machine lacks.
# Usage: make_environment.sh FOLDER REQUIREMENT...   PYTHON may name the interpreter.
set -eu
folder=$1
shift

fail() {
    echo "$*" >&2
    exit 1
}

if ! "$folder/bin/python" -m pip --version >/dev/null 2>&1; then
    found=
    for python in ${PYTHON:-python3.11 python3.13 python3 python}; do
        if "$python" -c 'import sys; sys.exit(sys.version_info[:2] not in [(3, 11), (3, 13)])' 2>/dev/null; then
            found=$python
            break
        fi
    done
    [ -n "$found" ] || fail "Citywright needs Python 3.11 or 3.13, the two that Blender's module exists for." \
        "Install one, and if it is not on the PATH run: make PYTHON=/path/to/python3.11"
    "$found" -m venv --clear "$folder" ||
        fail "$found cannot make a virtual environment. On Debian or Ubuntu: apt-get install python3-venv"
fi

echo "Installing into $folder. The first time, Blender's module is a download of about 400 MB."
"$folder/bin/python" -m pip install --quiet "$@" ||
    fail "pip could not install the requirements. It needs the network, and a platform that bpy has a wheel for."
"$folder/bin/python" -P -c '
import sys
from citywright import CitywrightError
from citywright.outputs import import_blender
try:
    import_blender()
except CitywrightError as error:
    sys.exit(str(error))'
