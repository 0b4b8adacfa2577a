"""Threads, signals, forks and clusters."""

import multiprocessing
import os
import pickle
import re
import runpy
import signal
import threading
import time
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client

import sysrisk
from conftest import ROOT


def loglik(prices: pd.DataFrame) -> float:
    return sysrisk.fit(prices, series=["SP500", "GE"]).loglik


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_work(prices: pd.DataFrame) -> None:
    in_parent = loglik(prices)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(loglik, [prices]).get(timeout=60) == in_parent


def test_ctrl_c_from_another_thread_stops_a_job_of_hours(prices: pd.DataFrame) -> None:
    # A process started in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    started = threading.Event()

    def interrupt() -> None:
        started.wait()
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        sysrisk.backtest(
            prices, market="SP500", bootstrap=1_000_000, progress=lambda *_: started.set()
        )
    assert loglik(prices) < 0


def test_a_result_survives_pickling(prices: pd.DataFrame) -> None:
    report = sysrisk.report(prices, series="GE", draws=199)
    copy = pickle.loads(pickle.dumps(report))
    assert (copy.to_dict(), copy.html) == (report.to_dict(), report.html)
    assert "sysrisk.report(data, series=" in report.html and "<iframe" in report._repr_html_()


def test_a_cluster_gives_the_verdicts_of_one_call(prices: pd.DataFrame) -> None:
    example = runpy.run_path(str(ROOT / "python/examples/dask_panel.py"))
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
        spread = example["backtest_on"](client, prices, "SP500")
    assert spread.to_dict() == sysrisk.backtest(prices, market="SP500", dist="skew-t").to_dict()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/migrating.md"])
def test_the_manuals_code_runs(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
