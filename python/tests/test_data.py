"""Data in any form go through a file's checks, and faults are named in Python's words."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sysrisk


def test_every_form_of_the_same_prices_gives_the_same_fit(prices: pd.DataFrame) -> None:
    bac = prices["BAC"]
    forms: list[Any] = [
        prices[["BAC"]],
        bac,
        bac.reset_index(),
        bac.iloc[::-1],
        bac.tz_localize("Asia/Tokyo"),
        bac.to_numpy(),
        pl.DataFrame({"Date": bac.index.to_numpy(), "BAC": bac.to_numpy()}),
        pl.Series("BAC", bac.to_numpy()),
        100 * np.diff(np.log(bac.to_numpy())),
    ]
    logliks = [sysrisk.fit(form).loglik for form in forms]
    assert logliks == pytest.approx([logliks[0]] * len(forms), abs=1e-6)


def test_several_series_are_joined_by_date(prices: pd.DataFrame) -> None:
    with pytest.warns(sysrisk.RiskWarning, match="GE has no value before"):
        joined = sysrisk.fit([prices["SP500"], prices["GE"].iloc[100:]], series=["SP500", "GE"])
    assert joined.params == sysrisk.fit(prices.iloc[100:], series=["SP500", "GE"]).params


def test_tables_come_back_with_dates(prices: pd.DataFrame) -> None:
    result = sysrisk.forecast(
        prices.tz_localize("Asia/Tokyo"), series="GE", start=datetime.date(2022, 12, 1)
    )
    assert result.to_pandas()["date"].iloc[0] == pd.Timestamp("2022-12-01")
    assert result.to_polars()["date"][-1] == datetime.date(2022, 12, 28)


def test_errors_name_keywords(prices: pd.DataFrame) -> None:
    with pytest.raises(
        sysrisk.UsageError, match='`start="2020-01-02"` is after `end="2019-01-02"`'
    ):
        sysrisk.fit(prices, series="GE", start="2020-01-02", end="2019-01-02")
    with pytest.raises(sysrisk.UsageError, match="`level`"):
        sysrisk.backtest(prices, series="GE", level=99)
    with pytest.raises(sysrisk.DataError, match="`window=5000`"):
        sysrisk.backtest(prices, series="GE", window=5000)
    with pytest.raises(sysrisk.FileError, match="absent.csv"):
        sysrisk.fit("absent.csv")


@pytest.mark.parametrize(
    "data",
    [
        np.array([]),
        np.full(500, np.nan),
        np.full(500, np.inf),
        np.zeros((2, 2, 2)),
        pd.DataFrame(),
        7,
    ],
)
def test_bad_data_raise_our_errors(data: pd.DataFrame) -> None:
    with pytest.raises((sysrisk.DataError, sysrisk.UsageError)):
        sysrisk.fit(data)


def test_warnings_point_at_the_caller(prices: pd.DataFrame) -> None:
    split = prices["JPM"] / np.where(prices.index >= "2021-06-01", 2, 1)
    with pytest.warns(sysrisk.RiskWarning, match="2021-06-01") as caught:
        sysrisk.fit(split)
    assert caught[0].filename == __file__


def test_a_name_stays_text_in_a_notebook(prices: pd.DataFrame) -> None:
    result = sysrisk.bands(prices["GE"].rename("<script>"), method="likelihood")
    assert "<svg" in result._repr_html_() and "<script>" not in result._repr_html_()
