"""A fit's parts, against the recursion written out."""

import pickle
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import sysrisk


def test_a_fit_filters_later_days_with_its_parameters_held(prices: pd.DataFrame) -> None:
    fit = sysrisk.fit(prices["BAC"], dist="normal", end="2021-12-31")
    later = pickle.loads(pickle.dumps(fit)).filter(prices["BAC"])
    returns = 100 * np.diff(np.log(prices["BAC"].to_numpy()))
    p, variances = fit.params, [fit.volatility[0] ** 2]
    for r in returns:
        variances.append(
            p["omega"] + (p["alpha"] + p["gamma"] * (r < 0)) * r**2 + p["beta"] * variances[-1]
        )
    volatility = np.sqrt(variances)

    assert np.concatenate([fit.volatility, later.volatility]) == pytest.approx(volatility[:-1])
    assert np.concatenate([fit.residuals, later.residuals]) == pytest.approx(
        returns / volatility[:-1]
    )
    assert str(later.table["date"][0]) == "2022-01-03"
    assert later.next(level=0.01).table["var"][0] == pytest.approx(
        volatility[-1] * NormalDist().inv_cdf(0.01)
    )


def test_a_fit_of_several_series_has_systemic_measures(prices: pd.DataFrame) -> None:
    fit = sysrisk.fit(prices, series=["SP500", "BAC", "GE"])
    assert fit.volatility.shape == (1999, 3)
    assert {"GE.beta", "a", "b", "nu"} <= set(fit.params) & set(fit.std_errors)
    tomorrow = fit.next().table
    assert sorted(tomorrow["series"]) == ["BAC", "GE"] and (tomorrow["mes"] < 0).all()


def test_data_that_do_not_continue_the_fit_are_refused(prices: pd.DataFrame) -> None:
    fit = sysrisk.fit(prices["BAC"], end="2021-12-31")
    with pytest.raises(sysrisk.DataError, match="2021-12-31"):
        fit.filter(prices["BAC"].iloc[-20:])
