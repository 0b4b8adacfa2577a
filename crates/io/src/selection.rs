//! Columns by their role, and rows by their firm: the shape of a forecast table.

use std::collections::HashMap;

use crate::grid::{Cell, Kind};
use crate::{Error, Frame, Sheet, Warning, name, number};

/// The columns wanted from a [`Sheet`]. Those that it lacks, or that are empty, are left out.
///
/// ```
/// let text = "date,firm,level,var\n2024-01-03,A,5%,-2.1\n2024-01-02,A,5%,-2\n2024-01-02,B,5%,-3\n";
/// let sheet = sysrisk_io::Reader::new().read_bytes("forecasts.csv", text.as_bytes())?;
/// let firms = sheet.select(&["var", "es"]).probabilities(&["level"]).groups("firm")?;
/// assert_eq!(firms[0].name, "A");
/// assert_eq!(firms[0].frame.column("var"), Some(&[-2.0, -2.1][..]));
/// assert_eq!(firms[0].frame.column("level"), Some(&[0.05, 0.05][..]));
/// assert_eq!(firms[0].frame.column("es"), None);
/// # Ok::<(), sysrisk_io::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Selection<'a> {
    sheet: &'a Sheet,
    amounts: Vec<String>,
    probabilities: Vec<String>,
}

/// The rows of one firm.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Group {
    /// The firm's name, as first spelt.
    pub name: String,
    /// Its rows, sorted by date.
    pub frame: Frame,
    /// Each column that tells it from the other groups, with its value there.
    pub keys: Vec<(String, String)>,
}

fn owned(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().map(|name| name.as_ref().to_owned()).collect()
}

impl Sheet {
    /// Selects columns that share one unit, such as returns and their forecasts. They keep that
    /// unit: `1.5%` is 1.5.
    pub fn select(&self, amounts: &[impl AsRef<str>]) -> Selection<'_> {
        Selection {
            sheet: self,
            amounts: owned(amounts),
            probabilities: Vec::new(),
        }
    }

    /// A column's header as the table spells it.
    ///
    /// # Errors
    /// If no column has this name, or several have.
    pub fn header(&self, column: &str) -> Result<&str, Error> {
        Ok(&self.columns()[self.find(column)?])
    }

    /// The headers of the columns that hold mostly numbers, other than the dates.
    pub fn numeric_columns(&self) -> Vec<&str> {
        let numeric = self.columns().iter().enumerate().filter(|&(column, name)| {
            !name.is_empty()
                && self.date_column != Some(column)
                && self.kind(column) == Kind::Number
        });
        numeric.map(|(_, name)| name.as_str()).collect()
    }

    /// How many of these rows repeat an earlier one's date. Without dates, all but the first do.
    fn repeats(&self, rows: &[usize]) -> usize {
        let mut days: Vec<_> = rows
            .iter()
            .map(|&row| self.dates().map(|d| d[row]))
            .collect();
        days.sort_unstable();
        days.dedup();
        rows.len() - days.len()
    }

    /// The rows of each name in a column, in order of appearance. Letter case does not part names.
    pub(crate) fn rows_by(&self, column: usize) -> Result<Vec<(String, Vec<usize>)>, Error> {
        self.parted(column, &self.all_rows())
    }

    fn parted(&self, column: usize, rows: &[usize]) -> Result<Vec<(String, Vec<usize>)>, Error> {
        let mut groups: Vec<(String, Vec<usize>)> = Vec::new();
        let (mut by_spelling, mut by_name) = (HashMap::new(), HashMap::new());
        for &index in rows {
            let cell = self.cell(index, column);
            if cell == Cell::Blank {
                let (row, label) = (self.row_number(index), self.label(column));
                return Err(Error::cell(self.file(), row, &label, "the name is blank"));
            }
            let group = *by_spelling
                .entry(cell.text())
                .or_insert_with_key(|spelling| {
                    let name = name::tidy(name::unguard(spelling));
                    *by_name.entry(name::fold(&name)).or_insert_with(|| {
                        groups.push((name, Vec::new()));
                        groups.len() - 1
                    })
                });
            groups[group].1.push(index);
        }
        Ok(groups)
    }
}

impl Selection<'_> {
    /// Adds columns of probabilities, such as levels and PITs: `5%` is 0.05.
    #[must_use]
    pub fn probabilities(mut self, names: &[impl AsRef<str>]) -> Self {
        self.probabilities = owned(names);
        self
    }

    /// All rows as one frame.
    ///
    /// # Errors
    /// If a cell is not a finite number, a date is repeated with different values, or only some
    /// of the amounts have percent signs.
    pub fn frame(&self) -> Result<Frame, Error> {
        self.read(&self.present()?, self.sheet.all_rows())
    }

    /// One frame for each name in the column `key`, in order of appearance.
    ///
    /// # Errors
    /// As for [`frame`](Self::frame), or if `key` is not a column or has a blank cell.
    pub fn groups(&self, key: &str) -> Result<Vec<Group>, Error> {
        self.groups_by(&[key], &[] as &[&str])
    }

    /// One frame for each combination of values in the columns `keys`, in order of appearance.
    ///
    /// Each of the `candidates` is a further key if it tells apart rows that share a date, as a
    /// column of models or levels does in a long table. A group's name is its values with ` / `
    /// between them, and is empty without a key.
    ///
    /// ```
    /// let text = "date,desk,model,var\n2024-01-02,FX,HS,-2\n2024-01-02,FX,EWMA,-3\n";
    /// let sheet = sysrisk_io::Reader::new().read_bytes("long.csv", text.as_bytes())?;
    /// let groups = sheet.select(&["var"]).groups_by(&[] as &[&str], &["desk", "model"])?;
    /// assert_eq!(groups[1].keys, [("model".to_owned(), "EWMA".to_owned())]);
    /// # Ok::<(), sysrisk_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`groups`](Self::groups).
    pub fn groups_by(
        &self,
        keys: &[impl AsRef<str>],
        candidates: &[impl AsRef<str>],
    ) -> Result<Vec<Group>, Error> {
        type Part = (Vec<(String, String)>, Vec<usize>);
        let (sheet, columns) = (self.sheet, self.present()?);
        let split = |parts: &[Part], key: &str| -> Result<Vec<Part>, Error> {
            let (column, mut finer) = (sheet.find(key)?, Vec::new());
            for (keys, rows) in parts {
                finer.extend(
                    sheet
                        .parted(column, rows)?
                        .into_iter()
                        .map(|(value, rows)| {
                            ([&keys[..], &[(key.to_owned(), value)]].concat(), rows)
                        }),
                );
            }
            Ok(finer)
        };
        let repeats = |parts: &[Part]| parts.iter().map(|p| sheet.repeats(&p.1)).sum::<usize>();
        let mut parts = vec![(Vec::new(), sheet.all_rows())];
        for key in keys {
            parts = split(&parts, key.as_ref())?;
        }
        for key in candidates {
            let before = repeats(&parts);
            if before == 0 {
                break;
            }
            // Without dates, a column with a value for every few rows is a label and no key.
            let tells = |finer: &Vec<Part>| {
                repeats(finer) < before && (sheet.dates().is_some() || 10 * finer.len() <= before)
            };
            if let Some(finer) = split(&parts, key.as_ref()).ok().filter(tells) {
                parts = finer;
            }
        }
        let mut seen = HashMap::new();
        let group = |(keys, rows): Part| {
            let values: Vec<&str> = keys.iter().map(|(_, value)| value.as_str()).collect();
            let (name, mut frame) = (values.join(" / "), self.read(&columns, rows)?);
            let loose: Vec<String> = values.into_iter().map(name::key).collect();
            if let Some(other) = seen.insert(loose, name.clone()) {
                let names = [other, name.clone()];
                frame.warnings.push(Warning::SimilarNames { names });
            }
            Ok(Group { name, frame, keys })
        };
        parts.into_iter().map(group).collect()
    }

    fn present(&self) -> Result<Vec<(usize, String)>, Error> {
        let mut columns = Vec::new();
        for name in self.amounts.iter().chain(&self.probabilities) {
            if self.sheet.has(name) {
                columns.push((self.sheet.find(name)?, name.clone()));
            }
        }
        columns.retain(|&(column, _)| self.sheet.kind(column) != Kind::Missing);
        Ok(columns)
    }

    fn read(&self, columns: &[(usize, String)], rows: Vec<usize>) -> Result<Frame, Error> {
        let mut frame = Frame::read(self.sheet, columns, rows)?;
        let (mut marked, mut bare) = (None, None);
        for ((place, name), column) in columns.iter().zip(&mut frame.columns) {
            match (self.probabilities.contains(name), column.percent) {
                (true, true) => column
                    .values
                    .iter_mut()
                    .for_each(|v| *v = number::fraction(*v)),
                (false, true) => marked = Some(*place),
                (false, false) if column.values.iter().any(|v| v.abs() > 0.0) => {
                    bare = Some(*place)
                }
                _ => {}
            }
        }
        if let Some((marked, bare)) = marked.zip(bare) {
            let problem = format!(
                "it has no percent signs but {} has, so their units may differ; write both alike",
                self.sheet.label(marked)
            );
            return Err(Error::column(
                self.sheet.file(),
                &self.sheet.label(bare),
                problem,
            ));
        }
        Ok(frame)
    }
}
