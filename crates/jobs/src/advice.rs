//! What to try when our own forecasts are rejected.

use sysrisk_pipeline::Backtests;
use sysrisk_pipeline::models::Law;

use crate::message::Message;
use crate::setting::DIST;
use crate::source::Source;

/// The tests that fail when the market's tail is too thin or too thick. Skew does nothing for hits
/// that merely cluster.
const OF_THE_TAIL: [&str; 3] = ["kupiec", "christoffersen-cc", "du-escanciano-u"];

impl Source {
    /// Points to the skewed pair, if the `results` reject the market's VaR under a symmetric law.
    pub(crate) fn advice(&self, results: &Backtests) -> Option<Message> {
        let is_symmetric = matches!(self.model.dist, Law::Normal | Law::StudentT);
        if self.is_table || self.method.is_some() || !is_symmetric {
            return None;
        }
        let market = (results.series.iter()).find(|series| series.paired_with.is_some())?;
        let mut tests = OF_THE_TAIL.iter().filter_map(|id| market.test(id));
        tests.any(|row| row.rejects()).then(|| {
            Message::new(format!(
                "The market's VaR is rejected under a symmetric law. Markets tend to fall harder \
                 than they rise, so try {}.",
                DIST.is(Law::SkewT)
            ))
        })
    }
}

/// `text`, and under it the `advice` if there is any.
pub(crate) fn with_advice(text: String, advice: Option<&Message>) -> Message {
    Message::new(match advice {
        Some(advice) => format!("{}\n\n{}", text.trim_end(), advice.marked()),
        None => text,
    })
}
