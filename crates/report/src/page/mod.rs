//! The HTML page: verdicts first, then the evidence, then how to make the page again.

mod charts;
mod exhibit;
mod faults;
mod glossary;
mod monitoring;
mod ranking;
mod regulatory;
mod section;
mod verdict;

use std::fmt;

use askama::Template;
use sysrisk_pipeline::{Backtests, SeriesTests};

use crate::{Chart, Error};
use charts::Charts;
pub use exhibit::Exhibit;
use exhibit::{Entry, Tone};
use glossary::Term;
pub use monitoring::Monitoring;
use regulatory::DeskDetail;
pub use regulatory::Regulatory;
pub use section::{Days, Section};

/// One self-contained HTML page about some forecasts. It has no script and fetches nothing, and
/// all text given to it is escaped.
///
/// ```
/// use sysrisk_report::pipeline::{Column, ForecastTable, Levels, Suite};
/// use sysrisk_report::{Days, Page, Section};
///
/// let days: Vec<usize> = (1..=500).collect();
/// let returns = days.iter().map(|day| if day % 8 == 0 { -2.0 } else { 0.3 });
/// let tables = [ForecastTable::new("desk", Levels::default())
///     .with(Column::Return, returns.collect())?
///     .with(Column::Var, vec![-1.6; 500])?];
/// let backtests = Suite::new().run(&tables)?;
///
/// let html = Page::new("Desk VaR", &backtests)
///     .section(Section::new(&tables[0], Days::Rows(&days)))
///     .html()?;
/// assert!(html.contains("hit on 62 of 500 days, against 25.0 expected"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Page<'a> {
    title: String,
    backtests: &'a Backtests,
    sections: Vec<Section<'a>>,
    desks: Vec<Regulatory<'a>>,
    unit: String,
    introduction: Vec<String>,
    monitoring: Result<Monitoring<'a>, String>,
    warnings: Vec<String>,
    facts: Vec<(String, String)>,
    command: String,
}

impl<'a> Page<'a> {
    /// A page about these tests. Add a [`section`](Self::section) for each table that was tested.
    pub fn new(title: impl Into<String>, backtests: &'a Backtests) -> Self {
        Self {
            title: title.into(),
            backtests,
            sections: Vec::new(),
            desks: Vec::new(),
            unit: "unit of the input".to_owned(),
            introduction: Vec::new(),
            monitoring: Err("none was asked for".to_owned()),
            warnings: Vec::new(),
            facts: Vec::new(),
            command: String::new(),
        }
    }

    /// Adds a firm or a single series. The market's section is made from a firm's.
    pub fn section(mut self, section: Section<'a>) -> Self {
        self.sections.push(section);
        self
    }

    /// Adds a desk's regulatory count, with its rolling count against the zones.
    pub fn regulatory(mut self, desk: Regulatory<'a>) -> Self {
        self.desks.push(desk);
        self
    }

    /// The unit of the returns, such as `%`, for axes and tables.
    pub fn unit(mut self, unit: impl Into<String>) -> Self {
        self.unit = unit.into();
        self
    }

    /// Adds a sentence under the title.
    pub fn introduction(mut self, sentence: impl Into<String>) -> Self {
        self.introduction.push(sentence.into());
        self
    }

    /// The monitor's run, or why there is none.
    pub fn monitoring(mut self, monitoring: Result<Monitoring<'a>, String>) -> Self {
        self.monitoring = monitoring;
        self
    }

    /// Adds a warning about the data or the fits.
    pub fn warning(mut self, warning: impl Into<String>) -> Self {
        self.warnings.push(warning.into());
        self
    }

    /// Adds a line to the record of how the page was made, such as the version or the seed.
    pub fn fact(mut self, label: impl Into<String>, value: impl ToString) -> Self {
        self.facts.push((label.into(), value.to_string()));
        self
    }

    /// The command that makes the page again.
    pub fn command(mut self, command: impl Into<String>) -> Self {
        self.command = command.into();
        self
    }

    /// The page. The same content gives the same bytes.
    ///
    /// # Errors
    /// [`Error::Length`] if dates, forecasts or the monitor's paths do not match their days;
    /// [`Error::Untested`] for a section that the backtests do not cover.
    pub fn html(&self) -> Result<String, Error> {
        let subjects = self.subjects()?;
        let monitoring = self.monitoring.as_ref().ok();
        monitoring.map_or(Ok(()), Monitoring::check)?;
        self.desks.iter().try_for_each(Regulatory::check)?;
        let view = View {
            page: self,
            verdicts: verdict::table(&subjects, monitoring),
            headline: verdict::headline(&subjects),
            rule: verdict::rule(self.backtests),
            regulatory: regulatory::table(&self.desks),
            desks: self.desks.iter().map(Regulatory::detail).collect(),
            ranking: ranking::table(&subjects, &self.unit)?,
            monitor: match &self.monitoring {
                Ok(monitoring) => monitoring.table(&subjects),
                Err(reason) => {
                    Exhibit::new("", [""; 0]).note(format!("No monitor was run: {reason}."))
                }
            },
            details: subjects
                .iter()
                .map(|subject| self.detail(subject, monitoring))
                .collect(),
            terms: glossary::terms(self.backtests),
        };
        view.render().map_err(|_| fmt::Error.into())
    }

    /// Each tested series with the section that holds its forecasts.
    fn subjects(&self) -> Result<Vec<Featured<'_>>, Error> {
        for section in &self.sections {
            section.check()?;
            let name = section.table.name();
            if section.table.is_empty()
                || self.backtests.series.iter().all(|tests| tests.name != name)
            {
                return Err(Error::Untested {
                    name: name.to_owned(),
                });
            }
        }
        let subjects = self
            .backtests
            .series
            .iter()
            .zip(1..)
            .filter_map(|(tests, number)| {
                let owner = tests.paired_with.as_ref().unwrap_or(&tests.name);
                let section = self
                    .sections
                    .iter()
                    .find(|section| section.table.name() == owner)?;
                let anchor = format!("series-{number}");
                let finding = faults::finding(tests, self.backtests.significance);
                Some(Featured {
                    tests,
                    section,
                    anchor,
                    finding,
                })
            });
        Ok(subjects.collect())
    }

    fn detail(&self, subject: &Featured<'_>, monitoring: Option<&Monitoring<'_>>) -> Detail {
        let charts = Charts {
            subject,
            unit: &self.unit,
        }
        .all();
        let watch = monitoring.and_then(|monitoring| monitoring.chart(subject));
        let mut exhibits = vec![verdict::tests(subject.tests)];
        if !subject.is_market() {
            exhibits.extend(subject.section.exhibits.iter().cloned());
        }
        Detail {
            anchor: subject.anchor.clone(),
            name: subject.name(),
            verdict: verdict::entry(subject.tests),
            words: Entry::from(&subject.finding).aside(format!(
                "{} {}",
                subject.section.days.span(),
                verdict::evidence(subject)
            )),
            charts: charts.iter().chain(&watch).map(Chart::svg).collect(),
            exhibits,
        }
    }
}

/// A series on the page: a firm, a single series, or the market as one firm's table has it.
struct Featured<'a> {
    tests: &'a SeriesTests,
    section: &'a Section<'a>,
    /// Its id in the page, which no name can disturb.
    anchor: String,
    /// What its tests found, as a sentence.
    finding: String,
}

impl Featured<'_> {
    fn is_market(&self) -> bool {
        self.tests.paired_with.is_some()
    }

    fn name(&self) -> String {
        match self.tests.name.as_str() {
            name if self.is_market() && name != "market" => format!("{name} (market)"),
            name => name.to_owned(),
        }
    }

    fn link(&self) -> Entry {
        Entry::from(self.name()).link(&self.anchor)
    }
}

struct Detail {
    anchor: String,
    name: String,
    verdict: Entry,
    words: Entry,
    /// SVG, whose text the charts have escaped.
    charts: Vec<String>,
    exhibits: Vec<Exhibit>,
}

#[derive(Template)]
#[template(path = "page.html")]
struct View<'a> {
    page: &'a Page<'a>,
    headline: String,
    verdicts: Exhibit,
    rule: String,
    regulatory: Exhibit,
    desks: Vec<DeskDetail>,
    ranking: Exhibit,
    monitor: Exhibit,
    details: Vec<Detail>,
    terms: Vec<Term>,
}
