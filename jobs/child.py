"""The script that a worker starts with: load this package from where it lies, and serve."""

import importlib
import importlib.util
import sys
from pathlib import Path


def load_package() -> None:
    """As an extension the package has a name that only the user's own Blender can import."""
    spec = importlib.util.spec_from_file_location(
        "citywright", Path(__file__).parents[1] / "__init__.py"
    )
    assert spec is not None
    assert spec.loader is not None
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])


if __name__ == "__main__":
    load_package()
    importlib.import_module(".jobs.serving", "citywright").serve()
