"""Overhead lines: the contact wire, the catenary that it hangs from, masts and gantries."""

import numpy as np
import shapely

from ...geometry.arrays import Floats, unit
from ...geometry.mesh import NO_OWNER, Mesh
from ..buildings.faces import lifted, surface
from ..buildings.struts import struts
from ..fixtures.feature_plan import Fixture
from ..fixtures.prisms import prism_mesh, upright_prisms
from ..ground.site import Site
from ..layer_names import RAIL
from ..materials.catalogue import Material
from ..materials.pbr import linear
from ..surface.region import Region
from ..trackbed.railway import TrackSpans
from ..trackbed.supports import Supports

CONTACT_HEIGHT, CATENARY_HEIGHT, _SAG = 5.6, 6.8, 0.9
"""Metres over the bed, the second at a support; and how far the catenary dips between two."""
_WIRE, _TUBE = 0.022, 0.07
_MAST_WIDTH, _POLE_WIDTH, _MAST_HEIGHT = 0.28, 0.2, 7.7
_FOOTING = 0.8
_TRUSS_PANEL = 1.6
_COPPER, _GALVANISED = "#33302d", "#6f7672"


def wire_mesh(spans: TrackSpans) -> Mesh:
    """A tram has the contact wire alone."""
    spans = spans.take(np.isfinite(spans.start_sags + spans.end_sags))
    contact = np.add(spans.points, (0, 0, CONTACT_HEIGHT))
    catenary = np.add(spans.points, (0, 0, CATENARY_HEIGHT))
    catenary[..., 2] -= _SAG * np.column_stack([spans.start_sags, spans.end_sags])
    droppers = np.stack([contact[:, 0], catenary[:, 0]], axis=1)
    wires = [contact, catenary[~spans.is_tram], droppers[~spans.is_tram]]
    return _bars(np.concatenate(wires), _WIRE, _COPPER)


def support_fixture(supports: Supports, site: Site, region: Region) -> Fixture:
    """The masts whose feet are in a region, and the arms and beams that start at those."""
    plan = shapely.get_coordinates(supports.lines).reshape(-1, 2, 2)
    headings = unit(plan[:, 1] - plan[:, 0])
    row, end = np.nonzero(np.column_stack([np.ones(len(plan), bool), supports.is_gantry]))
    is_here = region.holds(plan[row, end])
    row, feet = row[is_here], plan[row, end][is_here]
    beds, is_tram = supports.heights[row], supports.is_tram[row]
    ground = np.where(supports.is_aloft[row], beds, np.minimum(site.height_at(feet), beds))
    widths = np.where(is_tram, _POLE_WIDTH, _MAST_WIDTH)
    masts = upright_prisms(
        feet, headings[row], (widths, widths), ground - _FOOTING, beds + _MAST_HEIGHT
    )

    own = region.holds(plan[:, 0])
    lines, supports = lifted(plan[own], supports.heights[own]), supports.take(own)
    trams, is_beam = lines[supports.is_tram], supports.is_gantry & ~supports.is_tram
    arms = lines[~supports.is_gantry & ~supports.is_tram]
    stayed = lines[supports.is_tram & ~supports.is_gantry]
    tubes = [
        _at(trams, CONTACT_HEIGHT + _TUBE, CONTACT_HEIGHT + _TUBE),
        _at(stayed, _MAST_HEIGHT - _TUBE, CONTACT_HEIGHT + _TUBE),
        _at(arms, CATENARY_HEIGHT, CATENARY_HEIGHT),
        _at(arms, CONTACT_HEIGHT - 0.3, CATENARY_HEIGHT),
        _at(arms, CONTACT_HEIGHT + 0.2, CONTACT_HEIGHT + _TUBE),
        _diagonals(lines[is_beam]),
    ]
    chords = [_at(lines[is_beam], up, up) for up in (CATENARY_HEIGHT, _MAST_HEIGHT - 0.1)]
    meshes = [
        prism_mesh(masts, Material.WALL, _GALVANISED),
        _bars(np.concatenate(tubes), _TUBE, _GALVANISED),
        _bars(np.concatenate(chords), 2 * _TUBE, _GALVANISED),
    ]
    return Fixture(RAIL, Mesh.concatenate(meshes), masts)


def _at(lines: Floats, start: float, end: float) -> Floats:
    return np.asarray(lines + np.array([(0, 0, start), (0, 0, end)]))


def _diagonals(beams: Floats) -> Floats:
    """(D, 2, 3) a zigzag between the chords of each."""
    bars = [np.empty((0, 2, 3))]
    for start, end in beams:
        points = np.linspace(start, end, int(np.linalg.norm(end - start) / _TRUSS_PANEL) + 2)
        points[:, 2] += np.resize([CATENARY_HEIGHT, _MAST_HEIGHT - 0.1], len(points))
        bars.append(np.stack([points[:-1], points[1:]], axis=1))
    return np.concatenate(bars)


def _bars(lines: Floats, thickness: float, colour: str) -> Mesh:
    if not len(lines):
        return Mesh()
    quads = struts(lines[:, 0], lines[:, 1], thickness, 3)
    return surface(quads, Material.WALL, linear(colour), np.array(NO_OWNER))
