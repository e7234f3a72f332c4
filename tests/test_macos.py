"""The Mac's zip says which macOS it needs."""

import pytest
from build_extension import PLATFORM_TAGS

from citywright import CitywrightError
from support import ROOT

[TAG] = PLATFORM_TAGS["macos-arm64"]
NEEDED = int(TAG.split("_")[1])


def test_an_older_mac_is_told_so_on_enabling(tmp_path, monkeypatch):
    from citywright import addon

    (tmp_path / "wheels").mkdir()
    for name in (f"pyproj-3-cp311-cp311-{TAG}", "shapely-2-cp311-cp311-macosx_11_0_arm64"):
        (tmp_path / "wheels" / f"{name}.whl").touch()
    for version in ("", f"{NEEDED}.0", "26.1"):
        addon.check_macos(version, tmp_path / "wheels")
    monkeypatch.setattr(addon, "__file__", str(tmp_path / "addon.py"))
    monkeypatch.setattr("platform.mac_ver", lambda: (f"{NEEDED - 1}.6", (), "arm64"))
    with pytest.raises(CitywrightError, match=f"need macOS {NEEDED} or newer"):
        addon.register()


def test_the_readme_names_the_macos_that_the_wheels_are_chosen_for():
    assert f"macOS {NEEDED} or newer" in (ROOT / "README.md").read_text("utf-8")
