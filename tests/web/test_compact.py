"""The web's glTF: the same city as the generic one, in a third of the bytes."""

import pytest
from scipy.spatial import KDTree

import citywright
from support.models import assert_valid_gltf, gltf_document, instanced_triangles


@pytest.fixture(scope="module")
def files(village, tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    for target in ("generic", "web"):
        changes = {"model.detail": "middle", "export.target": target}
        citywright.save(village, folder / f"{target}.glb", settings=changes)
    return folder / "generic.glb", folder / "web.glb"


@pytest.mark.xdist_group("compact")
def test_every_triangle_is_within_a_centimetre_in_a_third_of_the_size(files):
    generic, web = (instanced_triangles(each).mean(axis=1) for each in files)
    assert len(web) == len(generic)
    assert KDTree(generic).query(web)[0].max() < 0.01
    assert 3 * files[1].stat().st_size <= files[0].stat().st_size
    needs = set(gltf_document(files[1])["extensionsRequired"])
    assert needs == {"KHR_mesh_quantization", "EXT_mesh_gpu_instancing", "EXT_texture_webp"}


@pytest.mark.slow
def test_it_is_valid(files):
    assert_valid_gltf(files[1])
