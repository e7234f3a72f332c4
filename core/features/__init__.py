"""The kinds of thing that a city shows, each with its plan and its mesh."""
