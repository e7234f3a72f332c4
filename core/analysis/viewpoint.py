"""Where a camera stands to show a city well."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..city.camera import AERIAL_LENS, EYE_HEIGHT, STREET_LENS, Viewpoint
from ..city.city import City, Footprints
from ..city.settings.view import ViewSettings
from ..geometry.arrays import Floats, as_xy, greatest, mask_of, unit
from ..geometry.chainage import Chainage
from ..geometry.graph import StreetClass
from ..geometry.shapes import lines_between

FILM_WIDTH = 36.0
STREET_VIEW_DEPTH = 70.0
"""Metres ahead over which a street should run straight and be lined with buildings."""
STREET_TILT = 0.1
"""The rise of a street camera's line of sight."""
_STEPS_IN, _FROM_WALLS = np.arange(8.0, 48.0, 4.0), 0.7
"""Metres to where a camera may stand: from the junction, and from any wall."""
_ASIDE = (0.39, 0.42)
"""Shares of a street's width from its middle, at which every usual section has its pavement."""
FILLED = 0.96
"""How much of the picture an aerial view fills with the city."""
HORIZON = 40.0
"""How far a camera sees, in widths of the city."""
FRAMED_SHARE = 99.5
"""The percentage of the buildings that an aerial view holds, so that outliers do not shrink the rest."""
SKY_RAYS, SKYLINE_REACH = 72, 400.0
"""In how many directions, and how many metres out, the skyline round a street is looked for."""


def viewpoint(city: City, view: ViewSettings) -> Viewpoint:
    """The camera that the view settings ask for."""
    points = _outline_points(city)
    low, high = points.min(axis=0), points.max(axis=0)
    target = (low + high) / 2 + (view.east, view.north, 0)
    target[2] = city.ground_at(target[None, :2])[0]
    size = max(float(np.linalg.norm(high - low)), 50.0)
    if view.camera == "street" and len(city.streets):
        return _along_street(city, view, target, size)
    longer_side = max(view.width, view.height)
    frame = np.array([view.width, view.height]) / longer_side
    if view.camera == "plan":
        width = 1.06 * float((np.maximum(high - low, 20)[:2] / frame).max()) / view.zoom
        eye = [float(target[0]), float(target[1]), float(high[2]) + size]
        return Viewpoint(eye, [0, 0, -1], HORIZON * size, plan_width=width)
    return _from_the_air(points - (low + high) / 2 * (1, 1, 0), view, target, frame, size)


def _from_the_air(
    points: Floats, view: ViewSettings, target: Floats, frame: Floats, size: float
) -> Viewpoint:
    bearing, tilt = np.radians([view.bearing, view.tilt])
    forward = np.array(
        [np.sin(bearing) * np.cos(tilt), np.cos(bearing) * np.cos(tilt), -np.sin(tilt)]
    )
    right = np.array([np.cos(bearing), -np.sin(bearing), 0.0])
    axes = np.array([right, np.cross(right, forward), forward])
    seen = (points - (0, 0, target[2])) @ axes.T
    half_view = FILLED * frame * FILM_WIDTH / 2 / AERIAL_LENS
    # Each point bounds where the eye may be, from either side of each axis of the picture.
    spread = half_view * seen[:, 2:]
    lowest = np.percentile(seen[:, :2] - spread, FRAMED_SHARE, axis=0, method="higher")
    highest = np.percentile(seen[:, :2] + spread, 100 - FRAMED_SHARE, axis=0, method="lower")
    distance = max(float(((lowest - highest) / 2 / half_view).max()), 60.0)
    offset = np.array([*(lowest + highest) / 2, -distance]) @ axes / view.zoom
    return Viewpoint((target + offset).tolist(), forward.tolist(), HORIZON * size)


def _along_street(city: City, view: ViewSettings, target: Floats, size: float) -> Viewpoint:
    streets = city.streets
    headings = streets.headings(STREET_VIEW_DEPTH)
    edge = np.arange(len(headings)) // 2
    starts = streets.nodes[streets.ends.ravel()]
    bearing = np.radians(view.bearing)
    # A long straight street, near the target, in about the asked direction, with houses along it.
    score = (
        np.minimum(streets.lengths / STREET_VIEW_DEPTH, 1)[edge] * streets.straightness[edge] ** 8
    )
    score *= 1.3 + headings @ (np.sin(bearing), np.cos(bearing))
    score /= 1 + (np.linalg.norm(starts - target[:2], axis=1) / (2 * STREET_VIEW_DEPTH)) ** 2
    score *= np.where((streets.classes > StreetClass.LANE) & (streets.levels == 0), 1, 0.05)[edge]
    if len(city.buildings):
        houses = KDTree(shapely.get_coordinates(shapely.centroid(city.buildings.outlines)))
        ahead = starts + headings * STREET_VIEW_DEPTH / 2
        score *= (
            np.minimum(
                houses.query_ball_point(ahead, STREET_VIEW_DEPTH / 2 + 10, return_length=True), 8
            )
            + 0.5
        )
    arm = int(np.argmax(score))
    places = _places_to_stand(city, arm)
    eye, ahead = places[0, :2], places[0, 2:]
    middle = starts[arm] + headings[arm] * (STREET_VIEW_DEPTH / 3 + _STEPS_IN[0])
    return Viewpoint(
        [*eye.tolist(), float(city.ground_at(eye[None])[0]) + EYE_HEIGHT],
        [*ahead.tolist(), STREET_TILT],
        HORIZON * size,
        STREET_LENS,
        on_street=True,
        open_sky=open_sky(city.buildings, middle),
        other_places=places[1:].tolist(),
    )


def _places_to_stand(city: City, arm: int) -> Floats:
    """(P, 4) points on an arm's pavements that are clear of walls, each with the direction to look in."""
    streets, edge = city.streets, arm // 2
    side, share, out = (it.ravel() for it in np.meshgrid([-1, 1], _ASIDE, _STEPS_IN))
    # The last is in the middle, for an alley that is narrower than its map says.
    offsets = np.append(side * share * streets.widths[edge], 0)
    out = np.append(out, _STEPS_IN[0]) * min(streets.lengths[edge] / STREET_VIEW_DEPTH, 1)
    chainage = Chainage(shapely.remove_repeated_points(streets.lines[[edge]]))
    arms = np.full(len(out), arm % 2)
    points = chainage.on_arm(arms, out, offsets)[0]
    ahead = unit(chainage.on_arm(arms, out + STREET_VIEW_DEPTH / 2)[0] - points)
    walls = shapely.STRtree(city.buildings.outlines)
    is_tight = mask_of(walls.query(shapely.points(points), "dwithin", _FROM_WALLS)[0], len(out))
    is_tight[-1] = not is_tight[:-1].all()
    return np.asarray(np.hstack([points, ahead])[~is_tight])


def open_sky(buildings: Footprints, place: Floats) -> float:
    """The sky view factor at a point on level ground: 1 in the open, and near 0 between towers."""
    turns = (np.arange(SKY_RAYS) + 0.5) * 2 * np.pi / SKY_RAYS
    ends = place + SKYLINE_REACH * as_xy(np.exp(1j * turns))
    rays = lines_between(np.broadcast_to(place, ends.shape), ends)
    ray, building = shapely.STRtree(buildings.outlines).query(rays, "intersects")
    walls = shapely.intersection(rays[ray], buildings.outlines[building])
    angles = np.arctan2(buildings.heights[building], shapely.distance(shapely.Point(place), walls))
    return float(np.mean(np.cos(greatest(ray, angles, SKY_RAYS, 0)) ** 2))


def _outline_points(city: City) -> Floats:
    """(P, 3) the feet and tops of the buildings, or the streets of a city that has none."""
    if len(city.buildings):
        plan, building = shapely.get_coordinates(
            shapely.envelope(city.buildings.outlines), return_index=True
        )
        feet = np.column_stack([plan, city.ground_at(plan)])
        return np.concatenate([feet, feet + np.outer(city.buildings.heights[building], (0, 0, 1))])
    plan = shapely.get_coordinates(city.streets.lines)
    return np.column_stack([plan, city.ground_at(plan)])
