"""The tests hold the package against the binary, which `cargo test` or `cargo build` has built."""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pytest

import sysrisk

ROOT = Path(__file__).parents[2]
Command = Callable[..., str]


@pytest.fixture
def prices() -> pd.DataFrame:
    """The sample's last eight years."""
    return sysrisk.sample().to_pandas().set_index("Date").iloc[-2000:]


@pytest.fixture
def command(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, prices: pd.DataFrame) -> Command:
    """Runs the binary in a new working folder, which holds prices.csv."""
    monkeypatch.chdir(tmp_path)
    prices.to_csv("prices.csv")
    binary = os.environ.get("SYSRISK", str(ROOT / "target/debug/sysrisk"))

    def run(*words: str) -> str:
        return subprocess.run([binary, *words], check=True, capture_output=True, text=True).stdout

    return run
