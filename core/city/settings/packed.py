"""A text file that a setting carries with it."""

from __future__ import annotations


class PackedFile(str):
    """A file's name, with its text. It is read from here, wherever the file itself has gone."""

    text: str

    def __new__(cls, name: str, text: str = "") -> PackedFile:
        """The file called `name`, which holds `text`."""
        packed = super().__new__(cls, name)
        packed.text = text
        return packed

    # A file on disk or among the assets may have the same name, and is another file.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, PackedFile) and self.as_dict() == other.as_dict()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((str(self), self.text))

    def as_dict(self) -> dict[str, str]:
        """As JSON holds it."""
        return {"name": str(self), "text": self.text}
