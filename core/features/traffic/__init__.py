"""Vehicles and people on the move: a simulation on the lane graph, recorded for a scene to play."""
