import tomllib

import pytest

from citywright.core.io.toml_lines import line_of

TEXT = '''# [not.a] table
note = """
[nor.this]
"""
[house]
walls = [
    { facade = "a]", share = 1.5 },  # one
    { facade = 'b', colours = ["#fff",
        "#000"], share = 2 },
]
[[house.floors]]
bays = 1
[[house.floors]]
"door".look = 2
[house.floors.more]
deep = 3
'''


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("house.walls[0].share", 7),
        ("house.walls[1].share", 9),
        ("house.walls.colours", 8),
        ("house.walls[1].missing", 8),
        ("house.floors[1]", 13),
        ("house.floors[1].door.look", 14),
        ("house.floors[1].more.deep", 16),
        ("nor.this", 0),
        ("not a key at all", 0),
    ],
)
def test_a_key_is_found_on_its_line(key, line):
    assert tomllib.loads(TEXT)
    assert line_of(TEXT, key) == line
