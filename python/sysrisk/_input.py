"""A caller's data as the core takes them. Nothing is checked here: that is the reader's work."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import UsageError
from ._result import Result
from ._table import Column, Table

if TYPE_CHECKING:
    import pandas as pd
    from narwhals.typing import IntoDataFrame, IntoSeries

Data: TypeAlias = (
    "str | os.PathLike[str] | IntoDataFrame | IntoSeries | NDArray[Any]"
    " | Mapping[str, ArrayLike] | Table | Result"
)

# What one column without a name is called.
_UNNAMED = "series"


def _column(name: str, values: NDArray[Any]) -> Column:
    if values.ndim != 1:
        raise UsageError(f"column {name} has {values.ndim} dimensions, not one")
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        # By way of its shortest digits, so that a single-precision 0.025 is 0.025.
        values = values.astype(str).astype(np.float64)
    if values.dtype.kind in "fiu":
        return name, "numbers", values.astype(np.float64, copy=False).tobytes()
    if values.dtype.kind == "M":
        days = values.astype("datetime64[D]")
        is_daily = values.dtype not in ("datetime64[M]", "datetime64[Y]")
        if is_daily and np.array_equal(days, values, equal_nan=True):
            return name, "dates", days.tobytes()
        return (
            name,
            "texts",
            ["" if text == "NaT" else text for text in values.astype(str).tolist()],
        )
    return name, "texts", ["" if cell is None else str(cell) for cell in values.tolist()]


def _of_pandas_values(values: pd.Series[Any] | pd.Index[Any]) -> NDArray[Any]:
    if isinstance(values.dtype, np.dtype) and values.dtype.kind != "O":
        return values.to_numpy()
    if getattr(values.dtype, "tz", None) is not None:
        # The day on the wall clock of the market, and not that in Greenwich.
        return np.asarray(sys.modules["pandas"].DatetimeIndex(values).tz_localize(None))
    cells = np.array(values, dtype=object)
    cells[np.asarray(values.isna())] = None
    return cells


def _of_pandas(data: pd.DataFrame | pd.Series[Any]) -> list[Column] | bytes:
    index = data.index
    if index.nlevels > 1:
        return _of_pandas(data.reset_index())
    named: Iterable[tuple[object, pd.Series[Any]]]
    if isinstance(data, sys.modules["pandas"].Series):
        named = [(_UNNAMED if data.name is None else data.name, data)]
    elif data.columns.nlevels > 1:
        # Several rows of headers, as in a download of several tickers, are read as their file is.
        return data.to_csv().encode()
    else:
        named = data.items()
    columns = [_column(str(name), _of_pandas_values(values)) for name, values in named]
    # An index of whole numbers without a name only counts the rows.
    is_count = index.name is None and index.dtype.kind in "iu"
    if is_count or any(name == index.name for name, _, _ in columns):
        return columns
    return [_column(str(index.name or ""), _of_pandas_values(index)), *columns]


def _of_frame(data: object) -> list[Column] | None:
    import narwhals as nw

    found = nw.from_native(data, eager_only=True, allow_series=True, pass_through=True)
    if not isinstance(found, nw.DataFrame | nw.Series):
        return None
    columns = []
    for series in [found] if isinstance(found, nw.Series) else found.iter_columns():
        if isinstance(series.dtype, nw.Datetime):
            series = series.dt.replace_time_zone(None)
        if series.dtype.is_float() or isinstance(series.dtype, nw.Datetime | nw.Date):
            values = series.to_numpy()
        else:
            values = np.fromiter(series.to_list(), dtype=object)
        columns.append(_column(series.name or _UNNAMED, values))
    return columns


def _of_array(array: NDArray[Any]) -> list[Column]:
    if array.dtype.names:
        return [_column(name, array[name]) for name in array.dtype.names]
    if isinstance(array, np.ma.MaskedArray):
        array = np.ma.filled(array.astype(np.float64), np.nan)
    if array.ndim == 2:
        return [_column(f"x{place}", values) for place, values in enumerate(np.asarray(array).T)]
    return [_column(_UNNAMED, array)]


def convert(name: str, data: object) -> str | tuple[str, list[Column] | bytes]:
    """A path, or else `name` for the messages with the data's columns."""
    pandas = sys.modules.get("pandas")
    if isinstance(data, str | os.PathLike):
        return os.fspath(data)
    if isinstance(data, np.ndarray):
        return name, _of_array(data)
    if pandas and isinstance(data, pandas.Series | pandas.DataFrame):
        return name, _of_pandas(data)
    if isinstance(data, Result | Table):
        return name, (data.table if isinstance(data, Result) else data)._columns
    if isinstance(data, Mapping):
        return name, [_column(str(key), np.asarray(values)) for key, values in data.items()]
    if (columns := _of_frame(data)) is None:
        raise UsageError(
            f"`{name}` must be a path, a data frame, a series or a NumPy array, "
            f"not {type(data).__name__}"
        )
    return name, columns
