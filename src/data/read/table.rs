//! Finding the table in a grid: its header, its rows, and the kind of each column.

use std::collections::HashSet;

use super::dates;
use super::grid::Grid;
use super::numbers::{any_number, integer, is_blank};
use super::words::{Meaning, Word};
use crate::data::LoadOptions;
use crate::error::{Error, Result, refuse};
use crate::text::{self, quoted};

/// The header must be among this many rows.
pub(super) const HEAD_ROWS: usize = 100;
/// Cells of a column that are looked at to tell its kind.
const SAMPLE: usize = 200;

pub(super) struct Table<'a> {
    pub grid: &'a Grid,
    pub header: Option<usize>,
    /// The columns whose headers are dates; empty unless the dates run across the top.
    pub across: Vec<usize>,
    /// Each column's header, or its number from 1 if it has none.
    pub names: Vec<String>,
    pub meanings: Vec<Meaning>,
    /// The rows below the header that are still in use; never empty.
    pub rows: Vec<usize>,
}

pub(super) fn is_date(cell: &str) -> bool {
    any_number(cell).is_none() && dates::read(cell).is_some()
}

/// The columns of a row that is a header of dates, if it is one.
fn dates_across(grid: &Grid, row: usize) -> Option<Vec<usize>> {
    let filled: Vec<usize> = (0..grid.width()).filter(|&column| !grid.cell(row, column).is_empty()).collect();
    let mut dated: Vec<usize> = filled.iter().copied().filter(|&column| is_date(grid.cell(row, column))).collect();
    if dated.len() < 2 {
        // Day numbers or serials: evenly spaced, after a label, and with no header above them.
        dated = filled.iter().copied().filter(|&column| any_number(grid.cell(row, column)).is_some()).collect();
        let numbers: Vec<i64> = dated.iter().map(|&column| integer(grid.cell(row, column))).collect::<Option<_>>()?;
        let days =
            |number: i64| dates::from_number(number as f64).map_or(number, |date| crate::Day::Date(date).ordinal());
        let even = [1, 7].iter().any(|step| numbers.windows(2).all(|pair| days(pair[1]) - days(pair[0]) == *step));
        let first_wide_row =
            (0..row).all(|above| 2 * grid.row(above).filter(|cell| !cell.is_empty()).count() < filled.len());
        if numbers.len() < 4 || dated[0] == 0 || !even || !first_wide_row || grid.row(row).any(is_date) {
            return None;
        }
    }
    let below: Vec<&str> = (row + 1..grid.height().min(row + 4))
        .flat_map(|below| dated.iter().map(move |&column| grid.cell(below, column)))
        .collect();
    let counts_below = below.iter().any(|cell| any_number(cell).is_some())
        && 4 * below.iter().filter(|cell| is_date(cell)).count() <= below.len();
    // A mistyped date between the others stays in, so that it is reported rather than dropped.
    let (first, last) = (dated[0], dated[dated.len() - 1]);
    (counts_below && filled.len() - dated.len() <= 15 * (dated.len() - 1).min(2))
        .then(|| filled.into_iter().filter(|column| (first..=last).contains(column)).collect())
}

/// The header row, and the columns of dates if they run across it.
fn find_header(grid: &Grid) -> (Option<usize>, Vec<usize>) {
    let head = grid.height().min(HEAD_ROWS);
    let filled = |row: usize| grid.row(row).filter(|cell| !cell.is_empty()).count();
    let has_data = |row: usize| grid.row(row).any(|cell| any_number(cell).is_some() || is_date(cell));
    let widest = (0..head).map(filled).max().unwrap_or(0);
    let mut best: Option<(usize, usize)> = None;
    let mut data_rows: usize = 0;
    for row in 0..head {
        let substantial = 2 * filled(row) > widest;
        if let Some(across) = (substantial && best.is_none_or(|(above, _)| 2 * filled(above) <= widest))
            .then(|| dates_across(grid, row))
            .flatten()
        {
            return (Some(row), across);
        }
        if has_data(row) {
            // Lines such as "Population,5000" may precede the header, but a run of dated rows is the table.
            data_rows = if grid.row(row).any(is_date) || best.is_some() { data_rows + 1 } else { 0 };
            if data_rows >= 4 {
                break;
            }
        } else if filled(row) >= widest.min(2) && (row + 1..head.min(row + 4)).any(has_data) {
            let score =
                filled(row) + 2 * grid.row(row).filter(|cell| cell.len() < 80 && Meaning::of(cell).is_known()).count();
            if best.is_none_or(|(_, most)| score > most || (score == most && data_rows == 0)) {
                (best, data_rows) = (Some((row, score)), 0);
            }
        }
    }
    (best.map(|(row, _)| row).or((!(0..head).any(has_data)).then_some(0)), Vec::new())
}

/// The columns of a large file that the reader may need, judged from its first rows; `None` for all.
pub(super) fn needed_columns(head: &Grid, options: &LoadOptions) -> Option<Vec<usize>> {
    let table = Table::find(head)
        .ok()
        .filter(|table| table.across.is_empty() && table.meanings.iter().any(Meaning::names_cases))?;
    let flags = [&options.date_column, &options.cases_column, &options.region_column].into_iter().flatten();
    let named: Vec<usize> = flags
        .chain(options.filters.iter().map(|(column, _)| column))
        .map(|name| table.column(name, "").ok())
        .collect::<Option<_>>()?;
    let useful = |meaning: &Meaning| meaning.is_known() && !meaning.has(Word::Other);
    let needed = |&column: &usize| {
        named.contains(&column) || useful(&table.meanings[column]) || table.is_text(column) || !table.has_name(column)
    };
    Some((0..head.width()).filter(needed).collect())
}

impl<'a> Table<'a> {
    pub fn find(grid: &'a Grid) -> Result<Self> {
        let (header, across) = find_header(grid);
        let name = |column: usize| header.map(|row| grid.cell(row, column)).filter(|name| !name.is_empty());
        let names: Vec<String> = (0..grid.width())
            .map(|column| name(column).map_or_else(|| (column + 1).to_string(), String::from))
            .collect();
        let meaning = |column: usize| {
            name(column).filter(|_| across.binary_search(&column).is_err()).map(Meaning::of).unwrap_or_default()
        };
        let meanings = (0..grid.width()).map(meaning).collect();
        let repeats_header = |row: usize| header.is_some_and(|header| grid.row(row).eq(grid.row(header)));
        let rows: Vec<usize> =
            (header.map_or(0, |row| row + 1)..grid.height()).filter(|&row| !repeats_header(row)).collect();
        if rows.is_empty() || grid.height() == 1 {
            refuse!("there are no rows below the header. The file needs a row for each date, with its count");
        }
        Ok(Self { grid, header, across, names, meanings, rows })
    }

    /// The loaded columns that are not dates across the top.
    pub fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.grid.width())
            .filter(|column| self.grid.columns[*column].is_some() && self.across.binary_search(column).is_err())
    }

    pub fn has_name(&self, column: usize) -> bool {
        self.header.is_some_and(|row| !self.grid.cell(row, column).is_empty())
    }

    /// The column that a flag names, by its header or by its number.
    pub fn column(&self, name: &str, flag: &str) -> Result<usize> {
        let exact = self.columns().find(|&column| self.names[column] == name.trim());
        let loose = || {
            self.columns()
                .find(|&column| !text::fold(name).is_empty() && text::fold(&self.names[column]) == text::fold(name))
        };
        let numbered = || self.columns().find(|column| name.parse() == Ok(column + 1));
        let missing = || {
            Error::Input(format!(
                "{flag}: {}",
                text::unknown("column", name, self.columns().map(|column| &self.names[column]))
            ))
        };
        exact.or_else(loose).or_else(numbered).ok_or_else(missing)
    }

    pub fn names_of(&self, columns: &[usize]) -> String {
        text::listed(columns.iter().map(|&column| quoted(&self.names[column])))
    }

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + '_ {
        self.rows.iter().map(move |&row| self.grid.cell(row, column))
    }

    /// Cells that are not blank, from all over a column.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &'a str> + '_ {
        let rows = self.rows.iter().step_by(self.rows.len().div_ceil(10 * SAMPLE).max(1));
        let cells: Vec<&str> = rows.map(|&row| self.grid.cell(row, column)).filter(|cell| !is_blank(cell)).collect();
        let step = cells.len().div_ceil(SAMPLE).max(1);
        cells.into_iter().step_by(step)
    }

    /// The share of the sample for which `holds`; 0 for a blank column.
    pub fn share(&self, column: usize, holds: impl Fn(&str) -> bool) -> f64 {
        let (hits, all) = self
            .sample(column)
            .fold((0.0, 0.0), |(hits, all), cell| (hits + f64::from(u8::from(holds(cell))), all + 1.0));
        hits / f64::max(all, 1.0)
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.share(column, |cell| any_number(cell).is_some()) >= 0.5
    }

    pub fn is_text(&self, column: usize) -> bool {
        self.share(column, |cell| any_number(cell).is_none()) > 0.5
    }

    pub fn text_columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.columns().filter(|&column| self.is_text(column))
    }

    /// Whether a column runs 1, 2, 3, ... or 0, 1, 2, ...
    pub fn is_row_number(&self, column: usize) -> bool {
        [0, 1]
            .into_iter()
            .any(|first: i64| self.cells(column).zip(first..).all(|(cell, number)| integer(cell) == Some(number)))
    }

    /// A column's values in the order in which they first appear.
    pub fn distinct(&self, column: usize) -> Vec<&'a str> {
        let (mut seen, mut last): (HashSet<&str>, Option<&str>) = (HashSet::new(), None);
        self.cells(column).filter(|cell| last.replace(cell) != Some(cell) && seen.insert(cell)).collect()
    }

    /// Keeps the rows that `--where` asks for. Several values for one column are alternatives.
    pub fn filter(&mut self, filters: &[(String, String)]) -> Result<Vec<usize>> {
        let columns: Vec<usize> =
            filters.iter().map(|(name, _)| self.column(name, "--where")).collect::<Result<_>>()?;
        for &column in &columns {
            let wanted: Vec<&str> = filters
                .iter()
                .zip(&columns)
                .filter(|(_, other)| **other == column)
                .map(|((_, value), _)| value.trim())
                .collect();
            let present = self.distinct(column);
            let same = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
            if let Some(value) = wanted.iter().find(|value| !present.iter().any(|cell| same(cell, value))) {
                refuse!(
                    "--where: in column {}, {}",
                    quoted(&self.names[column]),
                    text::unknown("value", value, &present)
                );
            }
            let kept: HashSet<&str> =
                present.into_iter().filter(|cell| wanted.iter().any(|value| same(cell, value))).collect();
            self.rows.retain(|&row| kept.contains(self.grid.cell(row, column)));
        }
        Ok(columns)
    }

    /// Refuses rows that a stray separator has pushed past the header, such as an unquoted 1,234.
    pub fn check_overflow(&self) -> Result<()> {
        let beyond = (0..self.grid.width()).rfind(|&column| self.has_name(column)).map_or(usize::MAX, |last| last + 1);
        if self.grid.sheet.is_none()
            && beyond < self.grid.width()
            && let Some(&row) = self.rows.iter().find(|&&row| any_number(self.grid.cell(row, beyond)).is_some())
        {
            refuse!(
                "{} has more fields than the header. Put numbers such as 1,234 in quotes, or give every column a name",
                self.grid.place(row)
            );
        }
        Ok(())
    }
}
