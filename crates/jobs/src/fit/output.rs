//! A fit as text and as a table.

use std::fmt::Write;

use sysrisk_io::Table;
use sysrisk_pipeline::models::Parameter;

use super::fitted::{Fitted, FittedSeries, LAGS};
use crate::message::Message;
use crate::outcome::Findings;
use crate::text::{TextTable, fixed, p_value, printable, significant};

impl Findings for Fitted {
    fn text(&self) -> Message {
        Message::new(readable(self))
    }

    fn table(&self) -> Table {
        let rows = estimates(self);
        Table::new()
            .texts("series", rows.iter().map(|row| row.series))
            .texts("parameter", rows.iter().map(|row| row.parameter.name()))
            .numbers("estimate", rows.iter().map(|row| row.value))
            .numbers("std_error", rows.iter().map(|row| row.std_error))
    }
}

struct EstimateRow<'a> {
    series: &'a str,
    parameter: Parameter,
    value: f64,
    std_error: Option<f64>,
}

fn estimates(fitted: &Fitted) -> Vec<EstimateRow<'_>> {
    let own = (fitted.series.iter()).map(|part| (&*part.name, &part.params, &part.std_errors));
    let joint = (fitted.correlation.iter()).map(|part| ("(joint)", &part.params, &part.std_errors));
    let mut rows = Vec::new();
    for (series, params, errors) in own.chain(joint) {
        rows.extend(
            params
                .with(errors)
                .map(|(parameter, value, std_error)| EstimateRow {
                    series,
                    parameter,
                    value,
                    std_error,
                }),
        );
    }
    rows
}

fn readable(fitted: &Fitted) -> String {
    let span = fitted.span();
    let Fitted {
        model,
        n,
        loglik,
        aic,
        bic,
        ..
    } = fitted;
    let status = if fitted.converged {
        "converged"
    } else {
        "NOT CONVERGED"
    };
    let mut text = format!(
        "{model}; {n} days{span}\n{status}; log-likelihood {loglik:.3}, AIC {aic:.3}, BIC {bic:.3}\n"
    );

    let mut table = TextTable::new(["series", "parameter", "estimate", "std error"]);
    for rows in estimates(fitted).chunk_by(|a, b| a.series == b.series) {
        for (place, row) in rows.iter().enumerate() {
            table.row([
                if place == 0 { row.series } else { "" },
                row.parameter.name(),
                &significant(row.value, 5),
                &significant(row.std_error, 3),
            ]);
        }
    }
    let _ = write!(text, "\n{table}\n{}", diagnostics(&fitted.series));

    if let Some(correlation) = &fitted.correlation {
        let names = || fitted.series.iter().map(|series| series.name.clone());
        let mut table = TextTable::new(
            ["long-run correlation".to_owned()]
                .into_iter()
                .chain(names()),
        );
        for (name, row) in names().zip(&correlation.target) {
            table.row(
                [name]
                    .into_iter()
                    .chain(row.iter().map(|&value| fixed(value, 3))),
            );
        }
        let _ = write!(text, "\n{table}");
    }
    let _ = writeln!(
        text,
        "\nStandard errors are {}. The first variance is {}.\n\
         Ljung-Box p-values at {LAGS} lags: a small one means that the model leaves a pattern.",
        fitted.std_error_kind, fitted.start_up
    );
    text + &printable(&fitted.remarks().join("\n"))
}

fn diagnostics(series: &[FittedSeries]) -> TextTable {
    let mut table = TextTable::new([
        "series",
        "persistence",
        "long-run volatility",
        "next day's",
        "Ljung-Box",
        "of squares",
    ]);
    for series in series {
        table.row([
            series.name.clone(),
            fixed(series.persistence, 4),
            significant(series.long_run_variance.map(f64::sqrt), 4),
            significant(series.next_volatility, 4),
            p_value(series.ljung_box.map(|test| test.p_value)),
            p_value(series.ljung_box_squares.map(|test| test.p_value)),
        ]);
    }
    table
}
