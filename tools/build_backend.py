"""setuptools, after the viewer's library is fetched. Without npm, all but the viewer is installed."""

import sys

from setuptools import build_meta
from viewer_library import fetch_library

get_requires_for_build_wheel = build_meta.get_requires_for_build_wheel
get_requires_for_build_editable = build_meta.get_requires_for_build_editable
get_requires_for_build_sdist = build_meta.get_requires_for_build_sdist
prepare_metadata_for_build_wheel = build_meta.prepare_metadata_for_build_wheel
prepare_metadata_for_build_editable = build_meta.prepare_metadata_for_build_editable


def _with_library(build):
    def building(*arguments, **options):
        print(fetch_library(), file=sys.stderr)
        return build(*arguments, **options)

    return building


build_wheel = _with_library(build_meta.build_wheel)
build_editable = _with_library(build_meta.build_editable)
build_sdist = _with_library(build_meta.build_sdist)
