"""Forecasts tail and systemic risk, and says whether such forecasts can be trusted.

    prices = sysrisk.sample()
    sysrisk.backtest(prices, market="SP500", dist="skew-t")

Each function is a command of the `sysrisk` program, and takes its flags as keywords, which
`sysrisk.keywords` lists. Data are a pandas or polars frame or series, a NumPy array or a path.
"""

from . import _core, keywords
from ._errors import DataError, Error, FileError, InternalError, RiskWarning, UsageError
from ._fit import Filtered, Fit
from ._jobs import (
    analytical,
    backtest,
    bands,
    compare,
    fit,
    forecast,
    gather,
    measure,
    monitor,
    panel,
    regulatory,
    report,
    sample,
    srisk,
)
from ._result import Chart, Report, Result
from ._table import Table

__version__ = _core.VERSION

__all__ = [
    "Chart",
    "DataError",
    "Error",
    "FileError",
    "Filtered",
    "Fit",
    "InternalError",
    "Report",
    "Result",
    "RiskWarning",
    "Table",
    "UsageError",
    "analytical",
    "backtest",
    "bands",
    "compare",
    "fit",
    "forecast",
    "gather",
    "keywords",
    "measure",
    "monitor",
    "panel",
    "regulatory",
    "report",
    "sample",
    "srisk",
]
