from typing import Literal, get_args, get_origin

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from citywright.core.features.facades.drawing import Face
from citywright.core.features.facades.elements.kinds import ELEMENTS, FITTINGS, OPENINGS
from citywright.core.features.facades.grammar import Element, parameters_of
from citywright.core.features.facades.raster import rasterised
from citywright.core.features.facades.reading import shipped_facades
from citywright.core.features.facades.sheets import SIDES, BayModule, drawing_of, sheet_of
from citywright.core.features.facades.skins import skin_of
from citywright.core.geometry.mesh import Mesh
from support.solids import first_hits


def module_of(kind, mirrored=False, **values):
    before = [Element("door", {})] if kind in FITTINGS else []
    return BayModule((*before, Element(kind, values)), "wall", 3.0, 3.0, mirrored)


def values_of(hint):
    if get_origin(hint) is Literal:
        return st.sampled_from(get_args(hint))
    kind, *limits = get_args(hint) or (bool,)
    if kind is str:
        return st.just("trim" if limits == ["paint"] else "shop")
    if kind is float:
        return st.sampled_from([*limits, *np.clip([0.01, 0.3, 1.0, 2.5], *limits).tolist()])
    if kind is bool:
        return st.booleans()
    return st.integers(*limits) if kind is int else st.tuples(*[st.integers(*limits)] * 2)


@settings(max_examples=60)
@given(st.data())
def test_any_allowed_values_give_a_sound_mesh_and_picture(data):
    kind = data.draw(st.sampled_from(sorted(ELEMENTS)))
    optional = {name: values_of(hint) for name, hint in parameters_of(kind).items()}
    module = module_of(kind, **data.draw(st.fixed_dictionaries({}, optional=optional)))
    drawing = drawing_of(module)
    skin = skin_of([*drawing.wall_faces(), *drawing.masonry, *drawing.faces])
    assert np.isfinite(skin.points).all()
    assert np.isfinite(skin.uvs).all()
    assert rasterised(module, 12, 12).cover.sum(axis=0) == pytest.approx(1)


@pytest.mark.parametrize("kind", sorted(ELEMENTS))
def test_from_the_street_a_bay_shows_no_hole_and_no_back_of_a_face(kind):
    drawing = drawing_of(module_of(kind, mirrored=len(kind) % 2 == 0))
    glass = [Face(*pane) for pane in drawing.panes]
    skin = skin_of([*drawing.wall_faces(), *drawing.masonry, *drawing.faces, *glass])
    mesh, random = Mesh(skin.points, triangles=skin.triangles), np.random.default_rng(0)
    targets = random.uniform((-1.49, 0.01, 0), (1.49, 2.99, 0), (300, 3))
    directions = random.uniform((-0.7, 0, -1), (0.7, 0.6, -1), (300, 3))
    distances, hit = first_hits(mesh, targets - 5 * directions, directions)
    assert np.isfinite(distances).all()
    is_back = (mesh.area_vectors()[hit] * directions).sum(axis=1) > 0
    # Bars have one side only, which is the outer.
    assert is_back.mean() <= (0.03 if kind in ("balcony", "fire_escape") else 0.004)


@pytest.mark.parametrize(
    ("arch", "head"),
    [("none", 1.0), ("round", np.pi / 4), ("pointed", (4 * np.pi / 3 - 3**0.5) / 3**0.5 / 2)],
)
def test_an_opening_has_the_area_of_its_arch_in_the_wall_and_in_the_picture(arch, head):
    rise = {"none": 0, "round": 0.8, "pointed": 0.8 * 3**0.5}[arch]
    area = 1.6 * (2.4 - rise + head * rise)
    module = module_of("niche", width=1.6, height=2.4, y=0.3, arch=arch, paint="trim")
    wall = skin_of(drawing_of(module).wall_faces())
    assert Mesh(wall.points, triangles=wall.triangles).area_vectors()[:, 2].sum() == pytest.approx(
        9 - area, abs=0.06
    )
    raster = rasterised(module, 90, 90)
    assert 9 * raster.cover[raster.layers.index("trim")].mean() == pytest.approx(area, abs=0.09)


@pytest.mark.parametrize("kind", sorted(OPENINGS))
def test_an_opening_that_is_too_large_is_cut_down_to_its_bay(kind):
    (opening,) = drawing_of(module_of(kind, width=20.0, height=20.0, x=5.0)).openings
    assert -1.5 < opening.left < opening.right < 1.5
    assert 0 < opening.bottom < opening.top < 3


def test_a_ledge_shades_the_wall_under_it_and_tilts_the_normals_at_its_edges():
    raster = rasterised(module_of("block", y=1.5, height=0.3, depth=0.3), 60, 60)
    below, above = raster.shade[27, 30], raster.shade[38, 30]
    assert below < 0.8 < above
    assert raster.slopes[1, 30, 30] < -1 < 1 < raster.slopes[1, 35, 30]


def coinciding_area(drawing):
    """Square metres in which two of its faces lie in one plane and look the same way."""
    skin = skin_of([*drawing.wall_faces(), *drawing.masonry, *drawing.faces])
    corners = skin.points[skin.triangles]
    normals = Mesh(skin.points, triangles=skin.triangles).area_vectors()
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    axes = np.array([(1, 2), (0, 2), (0, 1)])[np.abs(normals).argmax(axis=1)]
    flat = shapely.polygons(np.take_along_axis(corners, axes[:, None].repeat(3, 1), 2))
    planes = np.column_stack([normals, (normals * corners[:, 0]).sum(axis=1)])
    one, other = np.nonzero(np.triu(np.abs(planes - planes[:, None]).max(axis=2) < 1e-4, 1))
    near = shapely.intersects(flat[one], flat[other])
    return shapely.area(shapely.intersection(flat[one[near]], flat[other[near]])).sum()


@pytest.mark.slow
def test_no_two_faces_of_a_shipped_module_coincide():
    found = {}
    for name, facade in shipped_facades().items():
        for module in {
            it for side in SIDES for row in sheet_of(facade, side).modules for it in row
        }:
            if (area := coinciding_area(drawing_of(module))) > 0.002:
                found[" ".join(each.kind for each in module.elements)] = name, round(area, 3)
    assert found == {}


def test_a_plinth_and_a_surround_of_one_depth_do_not_coincide():
    elements = [Element(kind, {}) for kind in ("door", "surround", "plinth")]
    assert coinciding_area(drawing_of(BayModule(tuple(elements), "wall", 3.0, 3.0))) < 1e-6
