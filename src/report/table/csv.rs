//! A table as CSV, for programs and spreadsheets.

use rayon::prelude::*;

use super::{Cell, Table};
use crate::report::number;

/// The digits of a number that is not whole. More would only show rounding error.
const SIGNIFICANT_DIGITS: i32 = 10;

impl Table {
    /// Every column under its key.
    pub fn csv(&self) -> String {
        self.csv_header() + &self.csv_rows()
    }

    /// Tables with the same columns, under one header.
    pub fn stacked_csv(tables: impl IntoIterator<Item = Self>) -> String {
        let tables: Vec<Self> = tables.into_iter().collect();
        let header = tables.first().map(Self::csv_header).unwrap_or_default();
        header + &tables.par_iter().map(Self::csv_rows).collect::<String>()
    }

    fn csv_header(&self) -> String {
        let mut keys: Vec<String> = Vec::new();
        for column in &self.columns {
            let Some(key) = &column.key else { continue };
            match column.cells.first() {
                Some(Cell::Interval { .. }) => {
                    keys.extend([format!("{key}_low"), format!("{key}_high")])
                }
                _ => keys.push(inert(key)),
            }
        }
        lines([keys])
    }

    /// The lines below the header.
    pub fn csv_rows(&self) -> String {
        lines((0..self.height()).map(|row| self.record(row)))
    }

    fn record(&self, row: usize) -> Vec<String> {
        let mut fields: Vec<String> = Vec::new();
        for column in self.columns.iter().filter(|column| column.key.is_some()) {
            match &column.cells[row] {
                Cell::Text(text) => fields.push(inert(text)),
                Cell::Day(day) => fields.push(day.to_string()),
                Cell::Number { value, .. } => fields.push(number(*value)),
                Cell::Interval { low, high, .. } => fields.extend([number(*low), number(*high)]),
            }
        }
        fields
    }
}

/// A line for each record, quoted where it needs to be.
fn lines(records: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    for record in records {
        writer
            .write_record(record)
            .expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn number(value: Option<f64>) -> String {
    let mut text = String::new();
    match value {
        Some(value) if value.fract() == 0.0 => number::write(&mut text, value),
        Some(value) => number::write(&mut text, number::rounded(value, SIGNIFICANT_DIGITS, 0)),
        None => {}
    }
    text
}

/// Text that a spreadsheet will not take for a formula. Where the decimal mark is a comma, it
/// splits lines at semicolons, so a cell may begin after one, as it may after a tab or a line break.
fn inert(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for piece in text.split_inclusive([';', '\t', '\r', '\n']) {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        if start.starts_with(['=', '+', '-', '@']) {
            out.push('\'');
        }
        out.push_str(piece);
    }
    out
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_piece_of_a_text_starts_like_a_formula() {
        assert_eq!(
            super::inert("=a;+1; \"@b\t-c;d-e"),
            "'=a;'+1;' \"@b\t'-c;d-e"
        );
    }
}
