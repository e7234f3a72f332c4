"""Immutable tables whose columns are arrays: the stuff of a city."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .arrays import Bools, Ints


def column(default: object, dtype: type) -> Any:
    """Declare a column. Left out, or given one value, it is filled to the table's length."""
    return field(default_factory=lambda: np.array(default, dtype=dtype), metadata={"dtype": dtype})


@dataclass(frozen=True, eq=False)
class Table:
    """Rows held as read-only columns. The first column sets the length."""

    def __post_init__(self) -> None:
        length = len(self)
        for name, dtype in self._dtypes().items():
            values: NDArray[Any] = np.asarray(getattr(self, name), dtype=dtype)
            # Broadcasting refuses a column of the wrong length.
            values = values.view() if values.shape == (length,) else np.broadcast_to(values, length)
            values.flags.writeable = False
            # Shapely 2.1 takes no read-only array, so a column of objects is a copy instead.
            object.__setattr__(self, name, values.copy() if dtype is object else values)

    @classmethod
    @cache
    def _dtypes(cls) -> dict[str, type]:
        return {declared.name: declared.metadata["dtype"] for declared in fields(cls)}

    def __len__(self) -> int:
        return len(getattr(self, next(iter(self.__dataclass_fields__))))

    def columns(self) -> dict[str, Any]:
        """Every column by name."""
        return {name: getattr(self, name) for name in self._dtypes()}

    def take(self, rows: Ints | Bools) -> Self:
        """The chosen rows, in the order given."""
        if not len(self) and not np.size(rows):
            return self
        return type(self)(**{name: values[rows] for name, values in self.columns().items()})

    def with_columns(self, **columns: Any) -> Self:
        """A copy with some columns replaced, each by an array or by one value for all rows."""
        return replace(self, **columns)

    @classmethod
    def concatenate(cls, tables: Iterable[Self]) -> Self:
        """The rows of all the tables, one table after another."""
        every = [table.columns() for table in (cls(), *tables)]
        return cls(**{name: np.concatenate([each[name] for each in every]) for name in every[0]})
