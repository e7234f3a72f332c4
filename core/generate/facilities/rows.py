"""The rows of a city's features that were generated, and by which stage."""

from dataclasses import replace
from typing import Literal

import numpy as np
import shapely

from ...city.city import City
from ...city.tagged_features import TaggedFeatures
from ...geometry.arrays import Bools, Geometries, objects

GENERATED_TAG = "citywright:generated"
MadeWith = Literal["streets", "lots"]


def generated_rows(
    stage: MadeWith, kind: str, shapes: Geometries | shapely.Geometry, **tags: str
) -> TaggedFeatures:
    """A row for each simple part of the shapes."""
    parts = shapely.get_parts(shapes)
    parts = parts[~shapely.is_empty(parts)]
    every = objects({**tags, GENERATED_TAG: stage} for _ in parts)
    return TaggedFeatures(parts, objects([kind] * len(parts)), every)


def with_rows(city: City, *rows: TaggedFeatures) -> City:
    """The city with more features."""
    return replace(city, features=TaggedFeatures.concatenate([city.features, *rows]))


def without_rows(city: City, stage: MadeWith) -> City:
    """The city without what a stage generated."""
    made = _are_of(city.features, stage)
    return replace(city, features=city.features.take(~made)) if made.any() else city


def reserved_land(city: City) -> Geometries:
    """The generated areas, on which no lot may lie."""
    features = city.features.take(_are_of(city.features, "streets", "lots"))
    return features.of_kind("land").shapes


def _are_of(features: TaggedFeatures, *stages: str) -> Bools:
    return np.array([tags.get(GENERATED_TAG) in stages for tags in features.tags], bool)
