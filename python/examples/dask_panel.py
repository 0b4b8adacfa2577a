"""Backtests a panel's firms on a Dask cluster, with the same verdicts as one call.

python dask_panel.py PRICES MARKET [SCHEDULER]
"""

import sys
import time

import pandas as pd
from distributed import Client

import sysrisk


def backtest_share(prices: pd.DataFrame, market: str) -> sysrisk.Result:
    return sysrisk.backtest(prices, market=market, dist="skew-t", threads=1, progress=False)


def backtest_on(client: Client, prices: pd.DataFrame, market: str) -> sysrisk.Result:
    """One share of the firms for each worker, since each share fits the market again."""
    firms = [name for name in prices.columns if name != market]
    size = -(-len(firms) // len(client.nthreads()))
    shares = [prices[[market, *firms[at : at + size]]] for at in range(0, len(firms), size)]
    futures = [client.submit(backtest_share, share, market) for share in shares]
    # A share's own verdicts allow for its firms alone. Holm's adjustment needs them all.
    return sysrisk.gather(future.result() for future in futures)


def main(path: str, market: str, scheduler: str | None = None) -> None:
    prices = pd.read_csv(path, index_col=0, parse_dates=True)
    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(scheduler) if scheduler else Client(**local) as client:
        start = time.perf_counter()
        result = backtest_on(client, prices, market)
        print(result, f"{time.perf_counter() - start:.1f} s on the cluster", sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
