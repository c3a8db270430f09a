//! The sheets as one file.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook};
use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipArchive, ZipWriter};

use super::Written;
use crate::error::{Error, Result};
use crate::report::fit::rows::{Rows, Sheet};

/// Of deflate's 1 to 9. Higher levels take much longer, and save little.
const COMPRESSION: u8 = 3;

type AnyError = Box<dyn std::error::Error>;

pub(super) fn save(sheets: Vec<Sheet>) -> Result<Vec<u8>> {
    let mut book = Workbook::new();
    let mut rows: Vec<Rows> = Vec::new();
    for sheet in sheets {
        book.push_worksheet(sheet.frame);
        rows.push(sheet.rows);
    }
    let frames = frames(book).map_err(Error::render)?;
    with_rows(frames, &rows).map_err(Error::render)
}

fn frames(mut book: Workbook) -> Written<Vec<u8>> {
    // A fixed creation time keeps the bytes the same from run to run.
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    book.set_properties(&DocProperties::new().set_creation_datetime(&created));
    book.set_zip_compression_level(COMPRESSION);
    book.save_to_buffer()
}

/// A copy of a workbook, in which each sheet has got its rows.
fn with_rows(frames: Vec<u8>, rows: &[Rows]) -> std::result::Result<Vec<u8>, AnyError> {
    let mut old = ZipArchive::new(Cursor::new(frames))?;
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .compression_level(Some(COMPRESSION.into()))
        .last_modified_time(DateTime::default());

    let mut own_rows: Vec<Option<(String, &Rows)>> = vec![None; old.len()];
    for (number, rows) in (1..).zip(rows).filter(|(_, rows)| !rows.is_empty()) {
        let name = format!("xl/worksheets/sheet{number}.xml");
        let index = old.index_for_name(&name).ok_or("a sheet is missing")?;
        own_rows[index] = Some((name, rows));
    }

    for (index, own) in own_rows.into_iter().enumerate() {
        let part = old.by_index(index)?;
        let Some((name, rows)) = own else {
            new.raw_copy_file(part)?;
            continue;
        };
        let frame = std::io::read_to_string(part)?;
        let xml = rows.added_to(&frame).ok_or("a sheet has an unknown form")?;
        new.start_file(name, options)?;
        new.write_all(xml.as_bytes())?;
    }
    Ok(new.finish()?.into_inner())
}
