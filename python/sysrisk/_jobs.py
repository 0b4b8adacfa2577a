"""One function for each command."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias, Unpack

from . import _core, keywords
from ._call import as_typed, call
from ._fit import Fit
from ._input import Data
from ._result import Report, Result
from ._table import Table

# Several tables are joined by date.
Tables: TypeAlias = "Data | Sequence[Data]"


def sample() -> Table:
    """Daily prices of SP500, BAC, JPM, GE and UNH, from 1995 to 2022."""
    return Table(_core.sample())


def fit(data: Tables, **options: Unpack[keywords.Fit]) -> Fit:
    """Fits a model to one series of prices or returns, or to several jointly."""
    return call(Fit, "fit", options, data=data)


def measure(**options: Unpack[keywords.Measure]) -> Result:
    """The measures of a given law, with no data: `measure(dist="t", nu=5, level=0.01)`."""
    return call(Result, "measure", options)


def forecast(data: Tables, **options: Unpack[keywords.Forecast]) -> Result:
    """Forecasts each day from the days before it, or with `next=True` the day after the last.

    Name a `market` for its firms' systemic measures, or `series` for their VaR, ES and EVaR.
    """
    return call(Result, "forecast", options, data=data)


def backtest(data: Tables | None = None, **options: Unpack[keywords.Backtest]) -> Result:
    """Tests whether forecasts hold: our models' on `data`, or anyone's table of `forecasts`.

    Beside `forecasts`, `data` holds the outcomes, which are joined by date.
    """
    return call(Result, "backtest", options, data=data)


def gather(results: Iterable[Result]) -> Result:
    """Joins backtests of different firms, and adjusts their p-values across all of them.

    With the same keywords in each, the verdicts are those of one call on all the firms.
    """
    parts = [result._answer["content"] or "" for result in results]
    return call(Result, "gather", {}, results=parts)


def regulatory(data: Tables | None = None, **options: Unpack[keywords.Source]) -> Result:
    """Counts each desk's exceptions as a supervisor does, over the 250 days up to `end`."""
    return call(Result, "regulatory", options, data=data)


def compare(*tables: Data, **options: Unpack[keywords.Compare]) -> Result:
    """Says which of two forecast tables is better, or which of many may be the best.

    To name tables in memory, pass one dictionary of them: `compare({"garch": a, "ewma": b})`.
    """
    named: Mapping[str, object] = {f"model {n}": table for n, table in enumerate(tables, 1)}
    if len(tables) == 1 and isinstance(only := tables[0], Mapping):
        is_table = [
            isinstance(v, str | os.PathLike | Result) or hasattr(v, "columns")
            for v in only.values()
        ]
        named = only if all(is_table) else named
    return call(Result, "compare", options, tables=named)


def bands(data: Tables, **options: Unpack[keywords.Bands]) -> Result:
    """Confidence bands for one series' VaR, ES and EVaR. `method="likelihood"` covers as stated."""
    return call(Result, "bands", options, data=data)


def monitor(data: Tables | None = None, **options: Unpack[keywords.Monitor]) -> Result:
    """Watches forecasts day by day, with a controlled chance of any false alarm.

    With `state`, a file, make the same call each day on the longer data.
    """
    return call(Result, "monitor", options, data=data)


def srisk(data: Tables, **options: Unpack[keywords.Srisk]) -> Result:
    """Ranks firms by their capital shortfall in a crisis.

    It needs `market`, `market_caps` and `liabilities`.
    """
    return call(Result, "srisk", options, data=data)


def panel(data: Tables, **options: Unpack[keywords.Panel]) -> Result:
    """Backtests every firm of a `market` at each month end, with the early-warning indicator."""
    return call(Result, "panel", options, data=data)


def analytical(data: Tables, **options: Unpack[keywords.Analytical]) -> Result:
    """Hong's analytical CoVaR with its interval, for the firms of a `market` or their portfolio."""
    return call(Result, "analytical", options, data=data)


def report(data: Tables | None = None, **options: Unpack[keywords.Report]) -> Report:
    """One HTML page with the verdicts, the risk ranking, charts, tests and the monitor."""

    return call(Report, "report", options, data=data, command=as_typed("report", data, options))
