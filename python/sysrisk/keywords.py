"""The keywords of each job. Each is the command's flag of that name, and has the same default.

`start` and `end` stand for `--from` and `--to`. A list of one may be given as its only item.
"""

import datetime
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias, TypedDict

from ._input import Data

Day: TypeAlias = str | datetime.date
Path: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Sequence[str]
Roles: TypeAlias = Mapping[str, Names]
Law: TypeAlias = Literal["normal", "t", "skew-t"]
Sign: TypeAlias = Literal["return", "loss"]
Tail: TypeAlias = Literal["lower", "upper"]


class General(TypedDict, total=False):
    """Of every job.

    `output` is a file to save the result to. `progress` shows or hides the progress line, or is
    called with the stage, its steps done and all its steps.
    """

    seed: int
    threads: int
    output: Path
    progress: bool | Callable[[str, int, int], object]


class Reading(General, total=False):
    """How a table is read. Each is needed only where an error asks for it."""

    input: Literal["auto", "prices", "returns", "gross-returns"]
    sheet: str
    column: Roles
    date_order: Literal["dmy", "mdy", "ymd"]
    date_origin: Literal["excel", "1904", "stata", "unix"]
    intraday: Literal["last", "rows"]
    skip_negative: bool
    keep_padding: bool
    decimal: Literal["point", "comma"]
    encoding: str


class Period(TypedDict, total=False):
    """The first and the last day, both included."""

    start: Day
    end: Day


class Levels(TypedDict, total=False):
    """Lower-tail probabilities, and the quantiles around the market's ordinary state."""

    level: float
    firm_level: float
    band: tuple[float, float]


class Model(TypedDict, total=False):
    """The model: by default GJR-DCC with a t law and a zero mean."""

    volatility: Literal["gjr", "garch", "constant"]
    dist: Law
    correlation: Literal["dcc", "ccc", "static"]
    estimator: Literal["full", "composite"]
    mean: Literal["zero", "constant"]
    variance_targeting: bool


class Schedule(TypedDict, total=False):
    """When the model is fitted, and on which days."""

    window: int
    scheme: Literal["rolling", "expanding", "fixed"]
    refit_every: int


class Prices(Reading, Period, Levels, Model, Schedule, total=False):
    """Our forecasts from prices: of a `market` and its `firms`, or of single `series`."""

    market: str
    firms: Names
    series: Names
    weights: Sequence[float]
    tail: Tail
    method: Literal["garch", "historical", "filtered-historical", "ewma", "quantile-regression"]
    decay: float
    state_variables: Data
    joint: bool
    adapt: bool


class Source(Prices, total=False):
    """Those, or anyone's table of `forecasts`."""

    forecasts: Data
    sign: Sign
    es_level: float


class Tests(TypedDict, total=False):
    """How forecasts are tested."""

    significance: float
    adjust: Literal["holm", "bonferroni", "none"]
    draws: int
    bootstrap: int


class Horizon(TypedDict, total=False):
    """Forecasts over several days."""

    horizon: int
    step: int
    paths: int


class Fit(Reading, Period, Model, total=False):
    """Of `sysrisk.fit`."""

    series: Names
    weights: Sequence[float]


class Next(General, Levels, total=False):
    """Of a fit's `next`. Of several series the first is the `market`, unless one is named."""

    market: str


class Filter(Next, Reading, total=False):
    """Of a fit's `filter`."""

    end: Day


class Measure(General, Levels, total=False):
    """Of `sysrisk.measure`."""

    dist: Law
    nu: float
    xi: float
    rho: float
    pair_nu: float
    sigma: float
    market_sigma: float


class Forecast(Prices, Horizon, total=False):
    """Of `sysrisk.forecast`."""

    next: bool
    confidence: float


class Backtest(Source, Tests, Horizon, total=False):
    """Of `sysrisk.backtest`."""

    all: bool


class Report(Source, Tests, total=False):
    """Of `sysrisk.report`."""

    title: str


class Compare(Reading, Period, Levels, total=False):
    """Of `sysrisk.compare`."""

    outcomes: Data
    firms: Names
    series: Names
    sign: Sign | Sequence[Sign]
    tail: Tail
    es_level: float
    horizon: int
    column_a: Roles
    column_b: Roles
    significance: float
    lags: int
    draws: int


class Bands(Reading, Period, total=False):
    """Of `sysrisk.bands`."""

    series: Names
    weights: Sequence[float]
    method: Literal["backtest", "likelihood"]
    days: int
    level: float | Sequence[float]
    confidence: float
    volatility: Literal["gjr", "garch"]
    dist: Law | Literal["fhs"]
    window: int
    step: float
    test: Literal["pearson", "u", "c"]
    test_level: float | Sequence[float]
    lags: int
    draws: int
    asymptotic: bool


class Monitor(Source, total=False):
    """Of `sysrisk.monitor`."""

    measure: Literal["covar", "reverse-covar", "coes", "mes", "var"]
    state: Path
    days: int
    monitor_window: int
    false_alarm_rate: float
    weight: float
    paths: int


class Srisk(Reading, Period, Model, Schedule, total=False):
    """Of `sysrisk.srisk`."""

    market: str
    firms: Names
    market_caps: Data
    liabilities: Data
    reporting_lag: int
    market_caps_sheet: str
    liabilities_sheet: str
    date: Day
    monthly: bool
    method: Literal["simulation", "beta"]
    horizon: int
    paths: int
    level: float
    fall: float
    capital_ratio: float
    unit: Literal["percent", "fraction", "basis-points"]


class Panel(Prices, Horizon, total=False):
    """Of `sysrisk.panel`."""

    days: int
    significance: float
    robust: bool
    chart_firm: str


class Analytical(Reading, Period, total=False):
    """Of `sysrisk.analytical`."""

    market: str
    firms: Names
    portfolio: bool
    weights: Sequence[float]
    window: int
    level: float
    firm_level: float
    interval: Literal["delta-method", "robust", "hong"]
    confidence: float
