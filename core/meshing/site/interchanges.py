from ...graph import StreetGraph


def with_flyovers(roads: StreetGraph, side: int) -> StreetGraph:
    return roads
