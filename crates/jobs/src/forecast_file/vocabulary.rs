//! The usual words in the headers of a forecast file, as data.

use sysrisk_pipeline::Column;
use sysrisk_pipeline::backtest::regulatory::Basis;

/// What a word or phrase says of its column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A forecast.
    Measure(Column),
    /// An outcome in which a gain is positive.
    Gain,
    /// An outcome in which a loss is positive.
    Loss,
    /// An outcome of this kind.
    Kind(Basis),
    /// The P&L of the risk model's own valuation.
    RiskTheoretical,
    /// A word that stands before a level, such as `alpha`.
    Quantile,
    /// A forecast, of whatever the other words say.
    Forecast,
    /// Neither an outcome nor a forecast, whatever the other words say.
    Other,
    /// A word after which a number is a name, as in `desk 95`.
    Numbered,
    /// The unit of a horizon.
    Days,
    /// A percent sign.
    Percent,
    /// Nothing.
    Filler,
}

/// Each meaning with its words, in lower case and between commas. The longest phrase is taken.
pub(super) const WORDS: &[(Meaning, &str)] = &[
    (
        Meaning::Measure(Column::Var),
        "var, vars, value at risk, valueatrisk",
    ),
    (
        Meaning::Measure(Column::Es),
        "es, cvar, tvar, avar, etl, cte, shortfall, expected shortfall, expectedshortfall, \
         expected tail loss, conditional var, conditional value at risk, tail var, c var",
    ),
    (
        Meaning::Measure(Column::Evar),
        "evar, expectile, expectile var",
    ),
    (
        Meaning::Measure(Column::Pit),
        "pit, pits, probability integral transform",
    ),
    (
        Meaning::Gain,
        "return, returns, ret, rets, logret, logreturn, logreturns, pnl, pl, p l, p n l, pandl, \
         p and l, profit, profit loss, profit and loss, profit or loss, profits and losses, gain, \
         gain loss, gains and losses, gain or loss, outcome, rendite, rendement, retorno, guv, \
         gewinn verlust",
    ),
    (
        Meaning::Loss,
        "loss, losses, verlust, perte, pertes, perdida, pérdida, perdita",
    ),
    (
        Meaning::Kind(Basis::Actual),
        "actual, actuals, apl, apnl, actualpnl, dirty",
    ),
    (
        Meaning::Kind(Basis::Hypothetical),
        "hypothetical, hypo, hyp, hpl, hpnl, hypopnl, clean",
    ),
    (
        Meaning::Kind(Basis::Unstated),
        "realised, realized, observed, realisation, realization",
    ),
    (
        Meaning::RiskTheoretical,
        "risk theoretical, risktheoretical, rtpl, rtpnl, rt pl, rt pnl",
    ),
    (
        Meaning::Quantile,
        "alpha, q, quantile, percentile, level, confidence, conf, cl",
    ),
    (
        Meaning::Forecast,
        "forecast, forecasts, predicted, prediction, pred, estimate, expected",
    ),
    (
        Meaning::Other,
        "hit, hits, breach, breaches, exception, exceptions, exceedance, exceedances, exceeded, \
         violation, violations, overshooting, excess, flag, indicator, count, limit, utilisation, \
         utilization, usage, ratio, change, diff, difference, delta, error, se, std, sd, sigma, \
         vol, volatility, variance, lower, upper, stressed, svar, co, component, marginal, \
         incremental, contribution, cumulative, cum, mtd, ytd, qtd, unexplained, squared, abs, \
         date, multiplier, capital, score, price, close",
    ),
    (
        Meaning::Numbered,
        "desk, book, portfolio, fund, model, series, asset, account",
    ),
    (Meaning::Days, "d, day, days"),
    (Meaning::Percent, "pct, pc, percent"),
    (Meaning::Filler, "daily, log, at, of, the, in"),
];

/// Confidences that are taken for one wherever they stand in a header, as they are written.
pub(super) const USUAL_CONFIDENCES: [(&str, f64); 10] = [
    ("90", 0.1),
    ("95", 0.05),
    ("97.5", 0.025),
    ("975", 0.025),
    ("99", 0.01),
    ("99.5", 0.005),
    ("995", 0.005),
    ("99.9", 0.001),
    ("999", 0.001),
    ("99.97", 0.0003),
];

/// Tail probabilities that are taken for one beside a word such as `VaR` or `alpha`.
pub(super) const USUAL_TAILS: [(&str, f64); 6] = [
    ("1", 0.01),
    ("01", 0.01),
    ("2.5", 0.025),
    ("025", 0.025),
    ("5", 0.05),
    ("05", 0.05),
];

/// Columns that may say which desk or series a row of a long table belongs to.
pub(super) const ENTITY_COLUMNS: &str = "desk, trading desk, desk id, desk name, book, portfolio, \
    portfolio id, fund, account, entity, business unit, ticker, symbol, asset, name, id";

/// Those that may say which model made its forecast.
pub(super) const MODEL_COLUMNS: &str = "model, method, model name, model id, var id, var model";

/// Those that may hold its level or its confidence.
pub(super) const LEVEL_COLUMNS: &str = "level, confidence, confidence level, conf, conf level, \
    var level, var confidence, alpha, quantile, percentile, tail probability";

/// Those that may hold its horizon in days.
pub(super) const HORIZON_COLUMNS: &str = "horizon, horizon days, holding period";

/// The entries of one of these lists.
pub(super) fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim)
}
