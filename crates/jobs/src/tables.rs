//! From a source that is anyone's table to its series.

use anyhow::Result;
use sysrisk_pipeline::Level;

use crate::context::Context;
use crate::dated::DatedForecasts;
use crate::forecast_file::{ForecastFile, Paired, Purpose, complete};
use crate::horizon::Horizon;
use crate::setting::{COLUMN, LEVEL};
use crate::source::Source;
use crate::text::some_of;
use crate::warning::Concern;

impl Source {
    /// Each series of the table, with its gaps.
    pub(crate) fn read(
        &self,
        purpose: Purpose,
        multi_day: Horizon,
        context: &Context,
    ) -> Result<Vec<Paired>> {
        self.check()?;
        multi_day.check_for_table()?;
        let file = ForecastFile {
            purpose,
            reading: &self.reading,
            roles_setting: COLUMN,
            levels: self.levels,
            es_level: self.es_level,
            period: self.period,
            sign: self.sign,
            tail: self.tail,
            multi_day,
            outcomes: self.outcomes.as_ref(),
            market: self.market.as_deref(),
            holdings: (!self.weights.is_empty()).then_some((&self.series, &self.weights)),
            names: match (&self.firms[..], &self.weights[..]) {
                ([], []) => &self.series,
                (firms, _) => firms,
            },
        };
        file.read(&self.data, context)
    }

    /// Each series of the table on its complete days. There is at least one, with at least one day.
    pub(crate) fn load_table(
        &self,
        purpose: Purpose,
        multi_day: Horizon,
        context: &Context,
    ) -> Result<Vec<DatedForecasts>> {
        self.completed(&self.read(purpose, multi_day, context)?, context)
    }

    pub(crate) fn completed(
        &self,
        all: &[Paired],
        context: &Context,
    ) -> Result<Vec<DatedForecasts>> {
        let whole = complete(all, self.period, context)?;
        Ok(whole.into_iter().map(|(_, forecasts)| forecasts).collect())
    }

    /// The series that a monitor watches.
    pub(crate) fn load_watched(&self, context: &Context) -> Result<Vec<DatedForecasts>> {
        if !self.is_table {
            return self.load(context);
        }
        let all = self.load_table(Purpose::Watch, Horizon::default(), context)?;
        let (watched, others) = at_strictest_level(&all);
        if let [other, ..] = &others[..] {
            let names: Vec<&str> = others.iter().map(|other| other.name()).collect();
            let message = format!(
                "a monitor has one level, so it leaves out {}; for another level give, for instance, {}",
                some_of(&names),
                LEVEL.is(level(other)),
            );
            context.warn(Concern::LeftOut, message);
        }
        Ok(watched)
    }
}

fn level(subject: &DatedForecasts) -> Level {
    subject.table.levels().market
}

/// The series at the smallest level, and the others.
pub(crate) fn at_strictest_level(
    all: &[DatedForecasts],
) -> (Vec<DatedForecasts>, Vec<&DatedForecasts>) {
    let least = all
        .iter()
        .map(|subject| level(subject).get())
        .fold(1.0, f64::min);
    let (strictest, others): (Vec<_>, _) = all
        .iter()
        .partition(|subject| level(subject).get() == least);
    (strictest.into_iter().cloned().collect(), others)
}
