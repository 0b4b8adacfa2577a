//! Prices or returns from several tables, joined by date.

use std::collections::{HashMap, HashSet};

use crate::extract::{ALWAYS, Span};
use crate::name::{self, Names, STANDARD_INPUT};
use crate::options::Options;
use crate::series::Located;
use crate::vendor::Field;
use crate::{Date, Error, Frame, Input, Panel, Sheet, Warning};

/// One or more tables of prices or returns, whose series are joined by date.
///
/// All the columns of one security count as one series, which in a download is named after the file.
///
/// ```
/// use sysrisk_io::{Input, Reader, Sheets};
///
/// let read = |name, text: &str| Reader::new().read_bytes(name, text.as_bytes());
/// let sheets = Sheets::new([
///     read("JPM.csv", "Date,Close\n2024-01-02,10\n2024-01-03,11\n2024-01-04,12\n")?,
///     read("GSPC.csv", "Date,Close\n2024-01-04,4700\n2024-01-02,4600\n")?,
/// ]);
/// let series = sheets.series()?;
/// assert_eq!(series, ["JPM", "GSPC"]);
/// let returns = sheets.panel(&series, Input::Auto)?.returns(&series)?;
/// assert_eq!(returns.columns()[0], [100.0 * 1.2_f64.ln()]);
/// # Ok::<(), sysrisk_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Sheets {
    sheets: Vec<Sheet>,
    from: Option<Date>,
    to: Option<Date>,
    history: usize,
}

impl Sheets {
    /// Joins tables.
    pub fn new(sheets: impl IntoIterator<Item = Sheet>) -> Self {
        Self {
            sheets: sheets.into_iter().collect(),
            from: None,
            to: None,
            history: 0,
        }
    }

    /// Says that only the returns from `from` to `to` are needed, and `history` returns before
    /// them. A bad value outside them is then a warning, and the panel stops short of it.
    #[must_use]
    pub fn needing(self, from: Option<Date>, to: Option<Date>, history: usize) -> Self {
        Self {
            from,
            to,
            history,
            ..self
        }
    }

    /// The tables, each with its own [warnings](Sheet::warnings).
    pub fn sheets(&self) -> impl ExactSizeIterator<Item = &Sheet> {
        self.sheets.iter()
    }

    /// The files' names, as messages give them.
    pub fn file(&self) -> String {
        let files: Vec<&str> = self.sheets().map(Sheet::file).collect();
        files.join(" + ")
    }

    /// The names of the series, file by file.
    ///
    /// # Errors
    /// Those of [`Sheet::series`].
    pub fn series(&self) -> Result<Vec<String>, Error> {
        Ok(self.listed()?.concat())
    }

    fn listed(&self) -> Result<Vec<Vec<String>>, Error> {
        let mut listed = self
            .sheets()
            .map(Sheet::securities)
            .collect::<Result<Vec<_>, _>>()?;
        let mut counts: HashMap<String, usize> = HashMap::new();
        listed
            .iter()
            .flatten()
            .for_each(|name| *counts.entry(name::key(name)).or_default() += 1);
        for (sheet, names) in self.sheets().zip(&mut listed) {
            // `Close`, or a header that other files have too, does not say whose it is.
            if let [only] = &mut names[..]
                && self.sheets.len() > 1
                && sheet.has(only)
                && sheet.file() != STANDARD_INPUT
                && (Field::of(only).is_some() || counts[&name::key(only)] > 1)
            {
                *only = name::stem(sheet.file());
            }
        }
        Ok(listed)
    }

    /// The named series as a panel.
    ///
    /// # Errors
    /// Those of [`Sheet::panel`]; or if two files have a series of one name, one of several has no
    /// dates, or their returns are for steps of different lengths.
    pub fn panel(&self, series: &[impl AsRef<str>], input: Input) -> Result<Panel, Error> {
        let located = self.locate(series)?;
        let read = |span: &Span| self.read(&located, input, span);
        let fault = match read(&ALWAYS) {
            Err(fault) if self.from.is_some() || self.to.is_some() => fault,
            whole => return whole,
        };
        let to = self.to.unwrap_or(Date::MAX);
        let mut starts: Vec<Date> = self
            .sheets()
            .filter_map(Sheet::dates)
            .flatten()
            .copied()
            .collect();
        starts.retain(|&date| self.from.is_some_and(|from| date < from));
        starts.sort_unstable();
        starts.dedup();
        // The first return needs a price before it.
        starts.truncate(starts.len().saturating_sub(self.history));
        starts.insert(0, Date::MIN);
        // As much as can be read: series with missing days reach further back.
        let first = starts.partition_point(|&start| read(&(start..=to)).is_err());
        let mut panel = read(&(starts[first.min(starts.len() - 1)]..=to))?;
        let Some([first, .., last]) = panel.frame().dates() else {
            return Err(fault);
        };
        let warning = Warning::Unneeded {
            problem: fault.to_string(),
            first: *first,
            last: *last,
        };
        panel.frame.warnings.insert(0, warning);
        Ok(panel)
    }

    /// Each series once, with its sheet.
    fn locate(&self, series: &[impl AsRef<str>]) -> Result<Vec<(usize, Located)>, Error> {
        if let [only] = &self.sheets[..] {
            return Ok(only
                .locate_all(series)?
                .into_iter()
                .map(|series| (0, series))
                .collect());
        }
        let listed = self.listed()?;
        let owners: Vec<usize> = (0..listed.len())
            .flat_map(|sheet| vec![sheet; listed[sheet].len()])
            .collect();
        let listed = Names::new(listed.concat());
        let mut found = self
            .sheets()
            .map(|sheet| Ok(sheet.locate(series)?.into_iter()))
            .collect::<Result<Vec<_>, Error>>()?;
        let (mut located, mut taken) = (Vec::new(), HashSet::new());
        for name in series.iter().map(AsRef::as_ref) {
            let mut answers: Vec<_> = found
                .iter_mut()
                .filter_map(Iterator::next)
                .enumerate()
                .collect();
            let listing: Vec<usize> = listed.matches(name).iter().map(|&at| owners[at]).collect();
            answers.retain(|(sheet, answer)| {
                listing.contains(sheet) || (listing.is_empty() && answer.is_ok())
            });
            if let [(first, _), (second, _), ..] = answers[..] {
                let problem = format!(
                    "{name:?} is also in {}; rename one, or leave a file out",
                    self.sheets[second].file()
                );
                return Err(Error::format(self.sheets[first].file(), problem));
            }
            let (sheet, answer) = answers
                .pop()
                .ok_or_else(|| listed.not_found(&self.file(), "series", name))?;
            let answer = answer?;
            if taken.insert((sheet, answer.identity())) {
                located.push((sheet, answer));
            }
        }
        Ok(located)
    }

    fn read(
        &self,
        located: &[(usize, Located)],
        input: Input,
        span: &Span,
    ) -> Result<Panel, Error> {
        let mut parts = Vec::new();
        for run in located.chunk_by(|a, b| a.0 == b.0) {
            let sheet = &self.sheets[run[0].0];
            if sheet.dates().is_none() && located.iter().any(|other| other.0 != run[0].0) {
                return Err(Error::format(
                    sheet.file(),
                    "it has no dates, by which several files are joined",
                ));
            }
            let series: Vec<Located> = run.iter().map(|(_, series)| series.clone()).collect();
            parts.push(sheet.gather(&series, span, Some(input))?);
        }
        let steps = parts
            .windows(2)
            .find(|pair| pair[0].frequency != pair[1].frequency)
            .map(|pair| {
                let problem = format!(
                    "it has a return for each {} but {} for each {}, so they cannot be joined",
                    pair[0].frequency.unit(),
                    pair[1].file,
                    pair[1].frequency.unit()
                );
                Error::format(&pair[0].file, problem)
            });
        let options = Options {
            skip_negative: self.sheets().any(|sheet| sheet.options.skip_negative),
            keep_padding: self.sheets().any(|sheet| sheet.options.keep_padding),
            ..Options::default()
        };
        let panel = Panel::new(Frame::join(&self.file(), parts)?, input, &options)?;
        steps
            .filter(|_| panel.input() == Input::Returns)
            .map_or(Ok(panel), Err)
    }
}
