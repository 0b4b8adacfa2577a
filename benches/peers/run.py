"""Times one peer for `cargo xtask bench`: cases as JSON in, CPU times and answers as JSON out."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import covar
import fits
import inversion
import lrmes
import monitor
import numpy as np

Answer = TypeVar("Answer")
Job = dict[str, Any]
Timed = tuple[float, list[float]]

BUDGET_SECONDS = 2.0
"""How long a peer is repeated for, over all its cases."""


def best_of(job: Job, work: Callable[[], Answer]) -> tuple[float, Answer]:
    """The least CPU time of as many runs as the job's budget allows, and the answer."""
    times: list[float] = []
    while True:
        start = time.process_time()
        answer = work()
        times.append(time.process_time() - start)
        if sum(times) > job["budget"]:
            return min(times), answer


def time_arch_fit(job: Job) -> Timed:
    returns = np.array(job["returns"])
    return best_of(job, lambda: [fits.arch_gjr(returns, job["dist"])])


def time_multigarch_fit(job: Job) -> Timed:
    returns = np.array(job["returns"])
    fits.multigarch_gjr(returns[:300], job["dist"])  # numba compiles on the first call
    seconds, fit = best_of(job, lambda: fits.multigarch_gjr(returns, job["dist"]))
    return seconds, [fits.log_likelihood(returns, fit)]


def time_own_package(job: Job) -> Timed:
    import sysrisk  # built only for this job

    returns = np.array(job["returns"])
    seconds, fit = best_of(job, lambda: sysrisk.fit(returns, input="returns"))
    return seconds, [fit.loglik]


def time_dcc(fit: Callable[[fits.Array, str, str], list[float]], job: Job) -> Timed:
    returns = np.array(job["returns"]).T.copy()
    fit(returns[:300, :2].copy(), job["dist"], job["method"])  # numba compiles on the first call
    return best_of(job, lambda: fit(returns, job["dist"], job["method"]))


def time_refits(refits: Callable[[fits.Array, int], Iterator[float]], job: Job) -> Timed:
    """Each stretch begins a day early, untimed, to warm the start or compile the code."""
    returns, window = np.array(job["returns"]), job["window"]
    seconds, answer = 0.0, []
    for first in job["starts"]:
        days = refits(returns[first - 1 : first + window + job["length"]], window)
        next(days)
        start = time.process_time()
        answer += [float(np.log(loss)) for loss in days]
        seconds += time.process_time() - start
    return seconds, answer


def time_covar(job: Job) -> Timed:
    volatility, correlation = np.array(job["volatility"]), np.array(job["correlation"])
    return best_of(job, lambda: covar.covar_series(volatility, correlation, job["nu"]).tolist())


def time_lrmes(job: Job) -> Timed:
    margin = lrmes.Margin(**job["margin"])
    model = lrmes.Model(margin, margin, job["a"], job["b"], job["correlation"], job["nu"])
    return best_of(job, lambda: [lrmes.lrmes(model)])


def time_monitor(job: Job) -> Timed:
    """So few paths say little of the critical values, so the answer is one window's statistics."""
    seconds, _ = best_of(
        job, lambda: list(monitor.calibrate(job["measure"], job["paths"], job["level"]))
    )
    window = np.array(job["window"])
    hits = monitor.hit_statistics((window > 0).astype(np.float64), job["level"])
    return seconds, [*hits, *monitor.violation_statistics(window, job["level"])]


def time_inversion(job: Job) -> Timed:
    """The null draws differ from ours, so the answer is the PITs at the last point."""
    returns, window = np.array(job["returns"]), job["window"]
    points = [(alpha, beta) for alpha, beta in job["points"]]
    seconds, _ = best_of(job, lambda: inversion.invert(returns, window, points).p_values)
    days = zip(returns[window:], inversion.forecasts(returns, window, *points[-1]), strict=True)
    return seconds, [law.lower_tail(r / volatility)[0] for r, (volatility, law) in days]


PEERS: dict[str, Callable[[Job], Timed]] = {
    "arch-fit": time_arch_fit,
    "multigarch-fit": time_multigarch_fit,
    "sysrisk": time_own_package,
    "pymgarch-dcc": partial(time_dcc, fits.pymgarch_dcc),
    "multigarch-dcc": partial(time_dcc, fits.multigarch_dcc),
    "arch-refits": partial(time_refits, fits.arch_refits),
    "multigarch-refits": partial(time_refits, fits.multigarch_refits),
    "covar": time_covar,
    "lrmes": time_lrmes,
    "monitor": time_monitor,
    "inversion": time_inversion,
}

if __name__ == "__main__":
    request = json.load(sys.stdin)
    peer, cases = PEERS[request["peer"]], request["cases"]
    timed = [peer({**case, "budget": BUDGET_SECONDS / len(cases)}) for case in cases]
    json.dump([{"seconds": seconds, "answer": answer} for seconds, answer in timed], sys.stdout)
