//! The measures of a given law, with no data.

use anyhow::Result;
use serde::Serialize;
use sysrisk_io::Table;
use sysrisk_pipeline::measures::{
    expected_shortfall, expectile_var, point_coes, point_covar, systemic_measures, value_at_risk,
};
use sysrisk_pipeline::models::{self, Forecast, Innovation, Law, Moments, PairForecast};
use sysrisk_pipeline::{Band, Level, Seed};

use crate::builder::setters;
use crate::context::Context;
use crate::control::Control;
use crate::error::{Error, usage};
use crate::levels::TailLevels;
use crate::message::Message;
use crate::outcome::{Findings, Outcome};
use crate::setting::{DIST, MARKET_SIGMA, NU, RHO, SIGMA, Setting, XI, typed};
use crate::text::{TextTable, significant};

const PAIR_NU: Setting = Setting("pair_nu");

/// Computes the measures of a law with mean zero.
///
/// With a correlation, a skew-t law is the market's, and the firm follows a t law given the market.
///
/// ```
/// use sysrisk_jobs::pipeline::models::Law;
/// use sysrisk_jobs::{Control, Measure};
///
/// let measures = Measure::new().dist(Law::Normal).sigma(10.0).run(&Control::new())?;
/// assert!((measures.get("var").unwrap() + 16.449).abs() < 1e-3);
/// # Ok::<(), sysrisk_jobs::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Measure {
    /// The law; t by default.
    pub dist: Law,
    /// Degrees of freedom of the t and skew-t laws, above 2.
    pub nu: Option<f64>,
    /// Skewness of the skew-t law; below 1 the left tail is the heavier.
    pub xi: Option<f64>,
    /// Correlation with the market, which adds the systemic measures.
    pub rho: Option<f64>,
    /// Degrees of freedom of the firm given a skew-t market; `nu` by default.
    pub pair_nu: Option<f64>,
    /// Standard deviation of the series or firm; 1 by default.
    pub sigma: f64,
    /// Standard deviation of the market; 1 by default.
    pub market_sigma: f64,
    /// The levels of the measures.
    pub levels: TailLevels,
}

setters!(Measure {
    dist: Law,
    nu: f64,
    xi: f64,
    rho: f64,
    pair_nu: f64,
    sigma: f64,
    market_sigma: f64,
    level in levels: Level,
    firm_level in levels: Level,
    band in levels: Band,
});

impl Default for Measure {
    fn default() -> Self {
        Self::new()
    }
}

/// The measures of a law. In JSON, an object of their values.
#[derive(Debug, Clone)]
pub struct Measures {
    heading: String,
    /// Each measure's name, value and meaning.
    rows: Vec<(&'static str, f64, &'static str)>,
}

impl Measures {
    /// The value of a measure, by its key in the JSON.
    pub fn get(&self, name: &str) -> Option<f64> {
        Some(self.rows.iter().find(|row| row.0 == name)?.1)
    }
}

impl Serialize for Measures {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.rows.iter().map(|(name, value, _)| (name, value)))
    }
}

impl Findings for Measures {
    fn text(&self) -> Message {
        let mut table = TextTable::new(["measure", "value", ""]);
        for &(name, value, meaning) in &self.rows {
            table.row([name, &significant(value, 7), meaning]);
        }
        Message::new(format!("{}\n\n{table}", self.heading))
    }

    fn table(&self) -> Table {
        Table::new()
            .texts("measure", self.rows.iter().map(|row| row.0))
            .numbers("value", self.rows.iter().map(|row| row.1))
    }
}

impl Measure {
    /// The job with its defaults.
    pub fn new() -> Self {
        Self {
            dist: Law::StudentT,
            nu: None,
            xi: None,
            rho: None,
            pair_nu: None,
            sigma: 1.0,
            market_sigma: 1.0,
            levels: TailLevels::default(),
        }
    }

    /// Runs the job.
    ///
    /// # Errors
    /// If a setting is out of range, or the law lacks a parameter or has none of that name.
    pub fn run(&self, control: &Control) -> Result<Outcome<Measures>, Error> {
        Context::run(control, Seed::default(), |context| self.measures(context))
    }

    fn measures(&self, context: &Context) -> Result<Measures> {
        for (setting, deviation) in [(SIGMA, self.sigma), (MARKET_SIGMA, self.market_sigma)] {
            let is_usable = |value: f64| (1e-50..=1e50).contains(&value);
            setting.require(Some(deviation), is_usable, "a standard deviation above 0")?;
        }
        if self.market_sigma != 1.0 && self.rho.is_none() {
            return Err(usage(format!("{MARKET_SIGMA} needs {RHO}")));
        }
        if self.pair_nu.is_some() && (self.rho.is_none() || self.dist.is_elliptical()) {
            return Err(usage(format!(
                "{PAIR_NU} needs {RHO} and {}",
                DIST.is(Law::SkewT)
            )));
        }
        let (innovation, levels) = (self.innovation()?, self.levels.levels());
        let centred = |volatility| Moments {
            mean: 0.0,
            volatility,
        };
        let law = Forecast::new(centred(self.sigma), innovation)?;
        let mut measures = vec![
            ("var", value_at_risk(&law, levels.market), "value at risk"),
            (
                "es",
                expected_shortfall(&law, levels.market),
                "mean return below the VaR",
            ),
            ("evar", expectile_var(&law, levels.market), "expectile VaR"),
        ];
        let mut heading = format!("{} law, level {}", typed(self.dist), levels.market);
        if let Some(rho) = self.rho {
            let pair = PairForecast::new(
                centred(self.market_sigma),
                law.moments(),
                rho,
                self.tie(innovation)?,
            )
            .map_err(|error| usage(format!("{RHO}: {error}")))?
            .skewed(innovation);
            let systemic = systemic_measures(&pair, levels, self.levels.band());
            measures.extend([
                (
                    "market_var",
                    systemic.market_var,
                    "the market's VaR; at or below it is stress",
                ),
                ("mes", systemic.mes, "the firm's mean return in stress"),
                ("covar", systemic.covar, "the firm's quantile in stress"),
                ("coes", systemic.coes, "its mean return below that"),
                (
                    "band_covar",
                    systemic.band_covar,
                    "its quantile with the market in its band",
                ),
                ("delta_covar", systemic.delta_covar, "covar less band_covar"),
                (
                    "point_covar",
                    point_covar(&pair, levels),
                    "its quantile with the market at its VaR",
                ),
                (
                    "point_coes",
                    point_coes(&pair, levels),
                    "its mean return below that",
                ),
                (
                    "reverse_covar",
                    systemic.reverse_covar,
                    "the market's quantile with the firm in stress",
                ),
                (
                    "firm_var",
                    systemic.firm_var,
                    "the firm's VaR in the pair, which is that stress",
                ),
            ]);
            heading += &format!(", firm level {}, correlation {rho}", levels.firm);
            if let (false, Some(nu)) = (pair.law().is_elliptical(), pair.innovation().nu()) {
                heading += &format!(
                    "\nThe law is the market's, and var, es and evar are its own at the firm's \
                     volatility. Given the market the firm follows the t pair with nu {nu}."
                );
            }
        } else {
            self.levels.warn_without(RHO, context);
        }
        Ok(Measures {
            heading,
            rows: measures,
        })
    }

    /// The normal or t law that ties a firm to a `market` with this law.
    fn tie(&self, market: Innovation) -> Result<Innovation> {
        if self.dist.is_elliptical() {
            return Ok(market);
        }
        let nu = (self.pair_nu.or(self.nu)).ok_or_else(|| self.refusal("needs", PAIR_NU))?;
        Innovation::student_t(nu)
            .map_err(|_| usage(format!("{PAIR_NU} must be finite and above 2, not {nu}")))
    }

    fn refusal(&self, verb: &str, setting: Setting) -> anyhow::Error {
        usage(format!("{} {verb} {setting}", DIST.is(self.dist)))
    }

    fn innovation(&self) -> Result<Innovation> {
        let mut given = [(NU, self.nu), (XI, self.xi)];
        let take = |name| {
            let place = given.iter_mut().find(|(setting, _)| setting.0 == name);
            let value = place.and_then(|(_, value)| value.take());
            value.ok_or_else(|| self.refusal("needs", Setting(name)))
        };
        let names = self.dist.parameters().map(models::Parameter::name);
        let shape: Vec<f64> = names.map(take).collect::<Result<_>>()?;
        if let Some(&(setting, _)) = given.iter().find(|(_, value)| value.is_some()) {
            return Err(self.refusal("takes no", setting));
        }
        let innovation = Innovation::new(self.dist, &shape);
        innovation.map_err(|error| match error {
            models::Error::Parameter {
                name,
                value,
                requirement,
            } => usage(format!(
                "{} must be {requirement}, not {value}",
                Setting(name)
            )),
            other => usage(other),
        })
    }
}
