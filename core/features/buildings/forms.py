"""Meshing what is no house: towers, tanks, masts, greenhouses and stands, each as what it is."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...city.structure_forms import form_of, forms_of
from ...geometry.arrays import Bools, Floats, Geometries, Ints, Objects, as_xy, objects
from ...geometry.mesh import NO_OWNER, Mesh
from ...geometry.shapes import centres_of
from ...geometry.table import Table, column
from .faces import without_slivers
from .footing import HeightAt, footing_of
from .greenhouses import mesh_greenhouses
from .lathe import circles_within
from .lattices import LATTICES, mesh_lattices
from .stands import FACING_TAG, mesh_stands
from .tags import colour_named, tagged, tagged_numbers
from .towers import PROFILES, mesh_towers
from .volumes import Volumes
from .walls import Walls

WHOLE_FORM_TAG = "citywright:whole_form"
"""On a part that is built by its form, as a minaret that is added to a mosque is."""
_ROUND = ("chimney", "cooling_tower", "gasometer", "lighthouse", "television_tower", "windmill")
"""Round, whatever the outline."""
_LEAST_CONVEX = 0.85
"""The share of its hull that an outline must fill to be scaled about its middle."""


@dataclass(frozen=True, eq=False)
class FormedVolumes(Table):
    """Volumes that have a form. Heights are above the origin."""

    outlines: Geometries = column([], object)
    tags: Objects = column({}, object)
    foundations: Floats = column(0.0, float)
    grounds: Floats = column(0.0, float)
    tops: Floats = column(0.0, float)
    turns: Floats = column(0.0, float)
    """Radians anticlockwise from east to the way that it faces."""
    owners: Ints = column(NO_OWNER, np.int32)


def are_formed(volumes: Volumes) -> Bools:
    """Which are built by their form. What a map gives parts or a tower's roof keeps its mapped shape."""
    forms = forms_of(volumes.outlines, volumes.tags)[0]
    is_shaped = np.isin(volumes.owners, volumes.owners[volumes.is_part]) | (volumes.min_heights > 0)
    is_shaped &= tagged(volumes.tags, WHOLE_FORM_TAG) == ""
    is_shaped |= (forms == "tower") & (tagged(volumes.tags, "roof:shape") != "")
    return np.asarray((forms != "") & ~is_shaped)


def stood(volumes: Volumes, foundations: Floats, height_at: HeightAt) -> FormedVolumes:
    """Buildings' volumes on the ground, given how deep each building's foundations go."""
    footing = footing_of(volumes, Walls.of(volumes.outlines), foundations, height_at)
    turns = np.radians(np.nan_to_num(tagged_numbers(volumes.tags, FACING_TAG)))
    heights = footing.bottoms, footing.tops - volumes.heights, footing.tops
    return FormedVolumes(volumes.outlines, volumes.tags, *heights, turns, volumes.owners)


def mesh_forms(volumes: FormedVolumes, *, details: bool) -> Mesh:
    """Without details, frames and bracing are left out."""
    if not len(volumes):
        return Mesh()
    forms = objects(map(form_of, volumes.tags))
    outlines, owners = volumes.outlines, volumes.owners
    heights = np.column_stack([volumes.foundations, volumes.grounds, volumes.tops])
    glazed, seated = forms == "greenhouse", forms == "stand"
    turned, framed = (np.isin(forms, list(table)) for table in (PROFILES, LATTICES))

    plans = shapely.convex_hull(outlines[turned])
    is_ragged = shapely.area(outlines[turned]) < _LEAST_CONVEX * shapely.area(plans)
    circled = is_ragged | np.isin(forms[turned], _ROUND)
    plans[circled] = circles_within(outlines[turned][circled])
    colours = np.array([_colour(its) for its in volumes.tags[turned]]).reshape(-1, 3)
    feet = np.column_stack([centres_of(outlines[framed]), volumes.grounds[framed]])
    sizes = np.column_stack([np.sqrt(shapely.area(outlines)), volumes.tops - volumes.grounds])
    facing = as_xy(np.exp(1j * volumes.turns[seated]))
    meshes = [
        mesh_towers(forms[turned], plans, heights[turned], colours, owners[turned]),
        mesh_lattices(
            forms[framed],
            feet,
            sizes[framed],
            volumes.turns[framed],
            owners[framed],
            braced=details,
        ),
        mesh_greenhouses(outlines[glazed], heights[glazed], owners[glazed], details=details),
        mesh_stands(outlines[seated], facing, heights[seated], owners[seated]),
    ]
    return without_slivers(Mesh.concatenate(meshes))


def _colour(tags: dict[str, str]) -> Floats:
    colour = colour_named(tags.get("building:colour", tags.get("colour", "")))
    return np.full(3, np.nan) if colour is None else colour
