"""Columns that came from the core, as NumPy arrays and data frames."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

# A name, a kind and values, as `crates/python/src/columns.rs` lays them out.
Column: TypeAlias = tuple[str, str, bytes | list[str]]

_DTYPES = {"numbers": "float64", "integers": "int64", "dates": "datetime64[D]"}
_MISSING = np.iinfo(np.int64).min
_ROWS_SHOWN = 60


def _array(kind: str, values: bytes | list[str]) -> NDArray[Any]:
    if isinstance(values, list):
        return np.array(values, dtype=object)
    array = np.frombuffer(values, dtype=_DTYPES[kind]).copy()
    if kind == "integers" and (array == _MISSING).any():
        return np.where(array == _MISSING, np.nan, array)
    return array


class Table:
    """Named columns of dates, texts and numbers. Any job takes one as its data."""

    def __init__(self, columns: list[Column]) -> None:
        self._columns = columns

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return [name for name, _, _ in self._columns]

    def __len__(self) -> int:
        return len(self[self.columns[0]]) if self._columns else 0

    def __getitem__(self, column: str) -> NDArray[Any]:
        """One column as an array. A missing number is NaN."""
        for name, kind, values in self._columns:
            if name == column:
                return _array(kind, values)
        raise KeyError(column)

    def to_numpy(self) -> dict[str, NDArray[Any]]:
        """Each column as an array, under its name."""
        return {name: _array(kind, values) for name, kind, values in self._columns}

    def to_pandas(self) -> pd.DataFrame:
        """The table as a pandas frame, with its dates as a `datetime64` column."""
        import pandas as pd

        # The unit in which pandas itself reads dates.
        arrays = self.to_numpy().items()
        return pd.DataFrame(
            {k: v.astype("M8[us]") if v.dtype.kind == "M" else v for k, v in arrays}
        )

    def to_polars(self) -> pl.DataFrame:
        """The table as a polars frame, with its dates as a `Date` column and null for NaN."""
        import polars as pl

        return pl.DataFrame(
            pl.Series(name, values, dtype=pl.String)
            if isinstance(values, list)
            else pl.Series(name, _array(kind, values), nan_to_null=True)
            for name, kind, values in self._columns
        )

    def _cells(self) -> list[list[str]]:
        """The header and the rows as text: of a long table, the first and last five."""
        arrays, count = self.to_numpy().values(), len(self)

        def row(index: int) -> list[str]:
            cells = (array[index] for array in arrays)
            return [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells]

        if count <= _ROWS_SHOWN:
            return [self.columns, *map(row, range(count))]
        return [self.columns, *map(row, range(5)), ["…"] * len(arrays), *map(row, range(-5, 0))]

    def __repr__(self) -> str:
        rows = [[cell if cell.isprintable() else repr(cell) for cell in r] for r in self._cells()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.rjust, row, widths)) for row in rows)
        return "\n".join([*lines, f"{len(self)} rows"])

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        header, *rows = self._cells()
        body = "".join(row(cells, "td") for cells in rows)
        return f"<table><thead>{row(header, 'th')}</thead><tbody>{body}</tbody></table>"
