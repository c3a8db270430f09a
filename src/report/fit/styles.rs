//! How the workbook's cells look.

use std::ops::RangeInclusive;

use chrono::Datelike;
use rust_xlsxwriter::{
    Color, ExcelDateTime, Format, FormatAlign, FormatBorder, Worksheet, XlsxError,
};

use crate::day::Day;

/// The years whose dates all spreadsheets agree on. Excel takes 1900 for a leap year.
const SPREADSHEET_YEARS: RangeInclusive<i32> = 1901..=9999;
/// Blue on pale yellow, the convention for cells that are meant to be changed.
const INPUT_FILL: Color = Color::RGB(0xfff7d6);
const INPUT_FONT: Color = Color::RGB(0x0000c0);

/// The formats that all sheets share.
pub(super) struct Styles {
    /// The first line of the front sheet.
    pub title: Format,
    /// The name of a section.
    pub heading: Format,
    /// The name of a column.
    pub header: Format,
    /// People in a model, who come in fractions.
    pub people: Format,
    pub whole: Format,
    pub percent: Format,
    pub rate: Format,
    date: Format,
}

impl Styles {
    pub fn new() -> Self {
        Self {
            title: Format::new().set_bold().set_font_size(14),
            heading: Format::new().set_bold().set_font_size(12),
            header: Format::new()
                .set_bold()
                .set_text_wrap()
                .set_align(FormatAlign::Right)
                .set_border_bottom(FormatBorder::Thin),
            people: Format::new().set_num_format("#,##0.0"),
            whole: Format::new().set_num_format("#,##0"),
            percent: Format::new().set_num_format("0.00"),
            rate: Format::new().set_num_format("0.0000##"),
            date: Format::new().set_num_format("yyyy-mm-dd"),
        }
    }

    pub fn of_day(&self, day: Day) -> &Format {
        if day.is_date() {
            &self.date
        } else {
            &self.whole
        }
    }
}

/// The same format in the colours of an input cell.
pub(super) fn as_input(format: &Format) -> Format {
    format
        .clone()
        .set_background_color(INPUT_FILL)
        .set_font_color(INPUT_FONT)
}

/// Writes a day as a number or a date, or as text if a spreadsheet has no such date.
pub(super) fn write_day(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    day: Day,
    styles: &Styles,
) -> Result<(), XlsxError> {
    match serial_number(day) {
        Some(number) => sheet.write_number_with_format(row, column, number, styles.of_day(day))?,
        None => sheet.write_string(row, column, day.to_string())?,
    };
    Ok(())
}

/// What a spreadsheet stores for a day, if it has such a date.
pub(super) fn serial_number(day: Day) -> Option<f64> {
    match day {
        Day::Number(number) => Some(number.into()),
        Day::Date(date) if SPREADSHEET_YEARS.contains(&date.year()) => {
            ExcelDateTime::from_ymd(date.year() as u16, date.month() as u8, date.day() as u8)
                .ok()
                .map(|date| date.to_excel())
        }
        Day::Date(_) => None,
    }
}
