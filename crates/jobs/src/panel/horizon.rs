//! The panel study of MES over several days.

use anyhow::{Result, bail};
use sysrisk_io::Date;
use sysrisk_pipeline::backtest::Adjustment;
use sysrisk_pipeline::{HorizonOutcome, PanelTest};

use super::output::{FirmMonth, Month, Study};
use crate::months::last_in_month;
use crate::setting::DAYS;
use crate::task::Task;

impl Study {
    /// Adds the test of each firm's last `blocks` at each of the month `ends`.
    pub(super) fn add_blocks(
        &mut self,
        models: &[(Task, HorizonOutcome)],
        ends: &[Date],
        blocks: usize,
    ) -> Result<()> {
        let id = || PanelTest::MesUc.to_string();
        for &date in ends {
            let first = self.firms.len();
            for (Task { returns, .. }, outcome) in models {
                let Some(last) = last_in_month(returns.dates().unwrap_or_default(), date) else {
                    continue;
                };
                for (index, firm) in returns.names()[1..].iter().enumerate() {
                    self.firms
                        .extend(outcome.window(index, last, blocks)?.map(|test| FirmMonth {
                            date,
                            firm: firm.clone(),
                            p_values: [(id(), test.p_value)].into(),
                            warning: None,
                        }));
                }
            }
            let rows = &self.firms[first..];
            let p_values: Vec<f64> = rows.iter().filter_map(|row| row.p_values[&id()]).collect();
            let adjusted = Adjustment::Bonferroni.apply(&p_values)?;
            let rejected = adjusted.iter().filter(|&&p| p <= self.significance).count();
            let share = (!adjusted.is_empty()).then(|| rejected as f64 / adjusted.len() as f64);
            self.months.extend((!rows.is_empty()).then(|| Month {
                date,
                firms: rows.len(),
                tested: [(id(), adjusted.len())].into(),
                share_rejected: [(id(), share)].into(),
                early_warning: None,
            }));
        }
        if self.months.is_empty() {
            bail!(
                "no firm has the {blocks} blocks that {DAYS} asks for; give fewer, or a longer period"
            );
        }
        Ok(())
    }
}
