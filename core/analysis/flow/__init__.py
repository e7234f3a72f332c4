"""The flow of traffic through streets and junctions."""
