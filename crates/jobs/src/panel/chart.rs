//! The panel study's pictures: of all firms, and of one.

use std::collections::BTreeMap;

use sysrisk_io::Date;
use sysrisk_pipeline::{Column, PanelTest};
use sysrisk_report::{Chart, Colour, Figure, Layer};

use super::output::{FirmPaths, Month, Study};

/// The firms whose indicator the chart draws.
const LARGEST: usize = 7;

impl Study {
    pub(super) fn draw(&self) -> String {
        use PanelTest::*;
        if let Some(paths) = &self.featured {
            return self.draw_firm(paths);
        } else if let Some(horizon) = self.horizon {
            return self
                .shares(
                    &format!("MES forecasts over {horizon} days rejected"),
                    &[MesUc],
                )
                .svg();
        }
        let sums = self
            .months
            .iter()
            .filter_map(|month| Some((month.date, month.early_warning?)));
        let summed = Chart::new("Early warning, summed: positive where risk was understated")
            .layer(Layer::line(sums))
            .layer(Layer::threshold(0.0));
        Figure::new("Panel study")
            .panel(self.shares("MES forecasts rejected", &[MesUc, MesInd]))
            .panel(self.shares(
                "ΔCoVaR forecasts rejected",
                &[DeltaCovarUc, StressedCovarUc, MedianCovarUc],
            ))
            .panel(summed)
            .panel(self.highest_warnings())
            .svg()
    }

    fn shares(&self, title: &str, tests: &[PanelTest]) -> Chart {
        let blank = Chart::new(title).y_label("Firms (%)").y_range(0.0, 100.0);
        tests
            .iter()
            .map(PanelTest::to_string)
            .fold(blank, |chart, id| {
                let share = |month: &Month| {
                    (
                        month.date,
                        100.0 * month.share_rejected[&id].unwrap_or(f64::NAN),
                    )
                };
                chart.layer(Layer::line(self.months.iter().map(share)).label(&id))
            })
    }

    fn highest_warnings(&self) -> Chart {
        let mut by_firm: BTreeMap<&str, Vec<(Date, f64)>> = BTreeMap::new();
        for row in &self.firms {
            let point = row.warning.map(|warning| (row.date, warning.early_warning));
            by_firm.entry(&row.firm).or_default().extend(point);
        }
        let peak = |path: &[(Date, f64)]| {
            path.iter()
                .map(|point| point.1)
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let mut largest: Vec<_> = by_firm.into_iter().collect();
        largest.sort_by(|a, b| peak(&b.1).total_cmp(&peak(&a.1)));
        (largest.into_iter().take(LARGEST)).fold(
            Chart::new("Early warning of the firms with the highest peaks"),
            |chart, (firm, path)| chart.layer(Layer::line(path).label(firm)),
        )
    }

    /// Each measure of one firm, with the months shaded at whose end its own test rejects.
    fn draw_firm(&self, FirmPaths { dates, table }: &FirmPaths) -> String {
        let panels = [
            (PanelTest::MesUc, Column::Mes, "MES: coverage"),
            (PanelTest::MesInd, Column::Mes, "MES: independence"),
            (
                PanelTest::DeltaCovarUc,
                Column::DeltaCovar,
                "ΔCoVaR: coverage",
            ),
            (
                PanelTest::StressedCovarUc,
                Column::Covar,
                "CoVaR in stress: coverage",
            ),
            (
                PanelTest::MedianCovarUc,
                Column::BandCovar,
                "CoVaR in the median state: coverage",
            ),
        ];
        let chart = |(test, column, title): (PanelTest, Column, &str)| {
            let values = table.get(column).unwrap_or_default();
            let span = values.iter().fold((0.0_f64, 0.0_f64), |(low, high), &x| {
                (low.min(x), high.max(x))
            });
            let months = self.firms.iter().filter(|row| row.firm == table.name());
            let shade = months.flat_map(|row| {
                let rejects =
                    row.p_values[&test.to_string()].is_some_and(|p| p <= self.significance);
                let span = if rejects { span } else { (f64::NAN, f64::NAN) };
                [
                    (row.date.first_of_month(), span),
                    (row.date.last_of_month(), span),
                ]
            });
            let label = format!("{test} rejects at {}, unadjusted", self.significance);
            Chart::new(title)
                .size(720, 220)
                .y_label("Return")
                .layer(Layer::band(shade).colour(Colour::Vermilion).label(label))
                .layer(
                    Layer::line(dates.iter().zip(values))
                        .colour(Colour::series(0))
                        .width(1.0),
                )
        };
        panels
            .into_iter()
            .map(chart)
            .fold(Figure::new(table.name()), Figure::panel)
            .svg()
    }
}
