"""The kinds of value that elements take. The grammar's reader checks a file's values against them."""

from typing import Annotated, Literal

from ...materials.boards import INSTITUTIONS, TRADES

Metres = Annotated[float, 0, 20]
Offset = Annotated[float, -20, 20]
Spacing = Annotated[float, 0.05, 20]
Share = Annotated[float, 0, 1]
Count = Annotated[int, 0, 24]
Panes = Annotated[tuple[int, int], 1, 12]
PaintName = Annotated[str, "paint"]
Word = Annotated[str, ("shop", "none", *TRADES, *INSTITUTIONS)]
Room = Literal["home", "office", "shop", "dark"]
