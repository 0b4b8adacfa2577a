"""GJR and DCC fits by arch, multigarch and pymgarch, set up to do the same work as ours."""

import warnings
from collections.abc import Iterator

import multigarch
import numpy as np
import pandas as pd
import pymgarch
from arch import arch_model
from arch.utility.exceptions import StartingValueWarning
from numpy.typing import NDArray
from scipy import signal, special, stats

Array = NDArray[np.float64]

LEVEL = 0.05

# arch refuses about one warm start in a hundred, and then takes its own.
warnings.simplefilter("ignore", StartingValueWarning)


def arch_gjr(returns: Array, dist: str) -> float:
    """The maximised log-likelihood of a zero-mean GJR model.

    arch's skewed t is Hansen's, which is ours in other parameters.
    """
    model = arch_model(returns, mean="Zero", o=1, dist=dist.replace("-", ""))
    fit = model.fit(disp="off", backcast=np.mean(returns**2), show_warning=False)
    return float(fit.loglikelihood)


def multigarch_gjr(returns: Array, dist: str) -> multigarch.GARCH:
    """A zero-mean GJR fit."""
    return multigarch.GARCH(o=1, dist=dist).fit(returns)


def log_likelihood(returns: Array, fit: multigarch.GARCH) -> float:
    """That of a multigarch fit's parameters, with our start-up variance in place of its own."""
    alpha, gamma, beta = fit.alpha[0], fit.gamma[0], fit.beta[0]
    news = (alpha + gamma * (returns < 0)) * returns**2
    first = (alpha + gamma / 2 + beta) * np.mean(returns**2)
    variances = signal.lfilter([1], [1, -beta], fit.omega + np.append(first, news[:-1]))
    if fit.dist == "normal":
        return float(stats.norm.logpdf(returns, scale=np.sqrt(variances)).sum())
    scales = np.sqrt(variances * (fit.nu - 2) / fit.nu)
    return float(stats.t.logpdf(returns, fit.nu, scale=scales).sum())


def pymgarch_dcc(returns: Array, dist: str, _method: str) -> list[float]:
    """The a and b of a two-step fit to days by series, without standard errors."""
    margins = pymgarch.UnivariateSpec(mean="Zero", o=1)
    model = pymgarch.DCC(dist="t") if dist == "t" else pymgarch.DCC()
    params = model.fit(pd.DataFrame(returns), marginals=margins, compute_se=False).params
    return [float(params["alpha"]), float(params["beta"])]


def multigarch_dcc(returns: Array, dist: str, method: str) -> list[float]:
    """The same, by the full likelihood or the composite one of neighbouring pairs."""
    method = {"full": "full", "composite": "cl"}[method]
    fit = multigarch.DCC(o=1, dist=dist, method=method, low_memory=True, n_jobs=1).fit(returns)
    return [fit.a, fit.b]


def arch_refits(returns: Array, window: int) -> Iterator[float]:
    """Each day's VaR, as a loss, from a normal GJR fit that starts from the day before's."""
    start = None
    for day in range(window, returns.size):
        past = returns[day - window : day]
        model = arch_model(past, mean="Zero", o=1)
        fit = model.fit(
            disp="off", backcast=np.mean(past**2), starting_values=start, show_warning=False
        )
        # arch refuses a start that rounding has left just outside a bound.
        start = np.maximum(fit.params.to_numpy(), 1e-8) * (1 - 1e-7)
        omega, alpha, gamma, beta = fit.params
        news = (alpha + gamma * (past[-1] < 0)) * past[-1] ** 2
        variance = omega + news + beta * fit.conditional_volatility[-1] ** 2
        yield float(-np.sqrt(variance) * special.ndtri(LEVEL))


def multigarch_refits(returns: Array, window: int) -> Iterator[float]:
    """The same by multigarch, which takes no start."""
    for day in range(window, returns.size):
        fit = multigarch_gjr(returns[day - window : day], "normal")
        yield float(fit.value_at_risk(1 - LEVEL, 1)[0])
