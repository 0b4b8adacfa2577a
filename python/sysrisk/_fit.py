"""A fitted model, and the same run over later data."""

from __future__ import annotations

from typing import Any, Unpack

from numpy.typing import NDArray

from . import keywords
from ._call import call
from ._input import Data
from ._result import Result
from ._table import Table


class Filtered(Result):
    """A model over some days, with its parameters held. Its table is the forecast table."""

    @property
    def history(self) -> Table:
        """A row for each series and day: its date, return, volatility and residual."""
        return Table(self._answer["held"].history())

    def _by_day(self, column: str) -> NDArray[Any]:
        history = self.history
        count = len(set(history["series"]))
        return history[column] if count == 1 else history[column].reshape(count, -1).T

    @property
    def volatility(self) -> NDArray[Any]:
        """Each day's conditional volatility; of several series, a column each."""
        return self._by_day("volatility")

    @property
    def residuals(self) -> NDArray[Any]:
        """Each day's (return - mean) / volatility; of several series, a column each."""
        return self._by_day("residual")

    def next(self, **options: Unpack[keywords.Next]) -> Result:
        """Every measure for the day after the last, as `forecast(next=True)` gives them."""
        return call(Result, "filter", options, held=self._answer["held"], next=True)

    def filter(self, data: Data | None = None, **options: Unpack[keywords.Filter]) -> Filtered:
        """Forecasts each day of `data` after this model's last, without fitting again.

        Without dates, every return is taken as a new one. Without `data`, it gives the forecasts
        of its own days.
        """
        return call(Filtered, "filter", options, held=self._answer["held"], data=data)


class Fit(Filtered):
    """A fitted model. Its table has a row for each estimate."""

    def _by_parameter(self, key: str) -> dict[str, float]:
        document = self.to_dict()
        joint = document["correlation"]
        parts = [(f"{s['name']}." if joint else "", s[key]) for s in document["series"]]
        if joint:
            own = joint[key] if key == "std_errors" else joint
            parts.append(("", {name: own[name] for name in joint["std_errors"]}))
        return {
            prefix + name: value
            for prefix, values in parts
            for name, value in values.items()
            if value is not None
        }

    @property
    def params(self) -> dict[str, float]:
        """The estimates, such as "alpha"; of several series "BAC.alpha", and the DCC's "a"."""
        return self._by_parameter("params")

    @property
    def std_errors(self) -> dict[str, float]:
        """Their robust standard errors. An estimate on its bound has none."""
        return self._by_parameter("std_errors")

    @property
    def loglik(self) -> float:
        """The log-likelihood."""
        return float(self.to_dict()["loglik"])
