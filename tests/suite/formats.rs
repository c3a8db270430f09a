//! Kinds of file, and what workbooks can hide.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Format, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::reading::{refuses, refuses_file, show, show_file};
use crate::support::{Sandbox, repository};

const TABLE: &str = "date,new cases\n2021-03-01,30\n2021-03-02,20\n2021-03-03,40\n";
/// 1 March 2021 as a spreadsheet's serial date.
const FIRST_SERIAL: u32 = 44_256;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(repository("tests/fixtures").join(name)).unwrap()
}

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Three days with 90 cases, times `factor`, in the columns B and C from `first_row` on.
fn write_days(sheet: &mut Worksheet, first_row: u32, factor: u32) {
    sheet
        .write_row(0, 0, ["region", "date", "new cases"])
        .unwrap();
    for (day, cases) in (0..).zip([30, 20, 40]) {
        sheet
            .write_row(first_row + day, 1, [FIRST_SERIAL + day, factor * cases])
            .unwrap();
    }
}

fn ods(body: &str) -> Vec<u8> {
    let content = format!("<office:document-content>{body}</office:document-content>");
    zipped(&[("content.xml", content.as_bytes())])
}

fn ods_rows(table: &str) -> String {
    let mut rows = String::new();
    for line in table.lines() {
        rows += "<table:table-row>";
        for cell in line.split(',') {
            rows += &format!("<table:table-cell><text:p>{cell}</text:p></table:table-cell>");
        }
        rows += "</table:table-row>";
    }
    rows
}

#[test]
fn shapes_of_json() {
    let records = r#"{"date": "2021-03-01", "cases": {"new": 30}}, {"date": "2021-03-02",
        "cases": {"new": "20"}, "note": "late"}, {"date": "2021-03-03", "cases": {"new": 40.0}}"#;
    for json in [
        format!("[{records}]"),
        format!(r#"{{"links": [{{"next": null}}], "result": {{"records": [{records}]}}}}"#),
        records.replace("}, {", "}\n{"),
        r#"{"date": ["2021-03-01", "2021-03-02", "2021-03-03"], "new": [30, 20, 40]}"#.into(),
        r#"[["date", "new"], ["2021-03-01", 30], ["2021-03-02", 20], ["2021-03-03", 40]]"#.into(),
    ] {
        show(&json, "").totals(90).ends_on("2021-03-03").is_quiet();
    }
    refuses(
        &format!("[{}]", records.replace("\"20\"", "\"some\"")),
        "",
        &["record 2", "'some'"],
    );
    refuses(&format!("[{records}"), "", &["JSON is damaged"]);
    refuses(r#"{"error": "not found"}"#, "", &["holds no table"]);
}

#[test]
fn parquet_with_each_compression_and_kind_of_date() {
    for name in ["series.parquet", "series-zstd.parquet"] {
        show_file(&fixture(name), "")
            .totals(10_175)
            .ends_on("2021-03-16")
            .is_quiet();
    }
    let whole = fixture("series.parquet");
    refuses_file(&whole[..whole.len() / 2], "", &["Parquet"]);
}

#[test]
fn an_archive_gives_its_one_table_or_asks_which() {
    let notes: (&str, &[u8]) = ("README.txt", b"Cases of our town");
    let resource: (&str, &[u8]) = ("__MACOSX/._a.csv", b"\0\x05");
    show_file(&zipped(&[notes, resource, ("a.csv", TABLE.as_bytes())]), "")
        .totals(90)
        .is_quiet();
    show_file(&zipped(&[("a.xlsx", &fixture("series.xlsx"))]), "").totals(10_175);

    let two = zipped(&[
        ("a.csv", TABLE.as_bytes()),
        ("b.json", &fixture("series.json")),
    ]);
    refuses_file(&two, "", &["a.csv, b.json", "--sheet"]);
    show_file(&two, "--sheet b.json").totals(10_175);
}

#[test]
fn an_archive_is_held_to_the_size_limit() {
    let mut archive = zipped(&[("a.csv", TABLE.as_bytes())]);
    // The unpacked size, 24 bytes into the file's entry in the central directory.
    let entry = archive
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    archive[entry + 24..entry + 28].copy_from_slice(&(2u32 << 30).to_le_bytes());
    refuses_file(&archive, "", &["1 GiB"]);
}

#[test]
fn tables_as_r_writes_them() {
    let quoted = r#""town"_"day"_"cases" / "1"_"Bad Ems"_12_50 / "2"_"Bad Ems"_13_40"#;
    let unquoted = "day\tcases / 1\t11\t30 / 2\t12\t20 / 3\t13\t40";
    for table in [
        &quoted.replace('_', " "),
        &quoted.replace('_', ","),
        unquoted,
    ] {
        show(table, "").totals(90).ends_on(13);
    }
    refuses(
        "day,cases / 1,1,200 / 2,1,500 / 3,1,100",
        "",
        &["more fields"],
    );
}

#[test]
fn chinese_and_japanese_in_their_own_encodings() {
    for (encoding, header) in [
        (encoding_rs::GBK, "日期,死亡病例,新增确诊病例"),
        (encoding_rs::BIG5, "日期,死亡人數,新增確定病例數"),
        (encoding_rs::SHIFT_JIS, "日付,死亡者数,新規の陽性者数"),
    ] {
        let table = format!("{header}\n2021/3/1,1,３０\n2021/3/2,0,20\n2021/3/3,2,40\n");
        show_file(&encoding.encode(&table).0, "")
            .totals(90)
            .is_quiet();
    }
}

#[test]
fn footnote_marks_are_dropped_but_no_second_number() {
    show("day,new cases / 1,30* / 2,20 [b] / 3,40†", "").totals(90);
    refuses(
        "day,new cases / 1,30 / 2,20 (3) / 3,40",
        "",
        &["line 3", "not a number"],
    );
}

#[test]
fn lines_are_counted_through_quotes_and_empty_lines() {
    let text = "date,note,new cases\r\n\r\n2021-03-01, \"a,\r\nb\",30\r\n\r\n\
                2021-03-02,,x1\r\n2021-03-03,,4\r\n";
    refuses_file(text.as_bytes(), "", &["line 6", "'x1'"]);
}

#[test]
fn merged_labels_hold_for_all_their_rows() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for (first_row, region, factor) in [(1, "East", 1), (4, "West", 2)] {
        write_days(sheet, first_row, factor);
        sheet
            .merge_range(first_row, 0, first_row + 2, 0, region, &Format::new())
            .unwrap();
    }
    show_file(&book.save_to_buffer().unwrap(), "--region West")
        .totals(180)
        .is_quiet();

    for name in ["office.xls", "office.ods"] {
        show_file(&fixture(name), "--region West")
            .totals(180)
            .is_quiet();
    }
}

#[test]
fn a_hidden_sheet_is_read_only_by_name() {
    let mut book = Workbook::new();
    let current = book.add_worksheet();
    write_days(current, 1, 1);
    current.write(2, 2, "twenty").unwrap();
    write_days(
        book.add_worksheet()
            .set_name("old")
            .unwrap()
            .set_hidden(true),
        1,
        2,
    );
    let bytes = book.save_to_buffer().unwrap();
    refuses_file(&bytes, "", &["row 3", "'twenty'"]);
    show_file(&bytes, "--sheet old").totals(180);

    for name in ["office.xls", "office.ods"] {
        show_file(&fixture(name), "--sheet old").totals(9);
    }
}

#[test]
fn a_sheet_that_is_passed_over_for_a_fault_is_named() {
    let mut book = Workbook::new();
    let current = book.add_worksheet().set_name("new").unwrap();
    write_days(current, 1, 1);
    current.write(2, 1, "31.02.2021").unwrap();
    write_days(book.add_worksheet(), 1, 2);
    show_file(&book.save_to_buffer().unwrap(), "").warns("sheet 'new' is passed over");
}

#[test]
fn serials_of_a_1904_workbook_are_four_years_and_a_day_later() {
    let mut book = Workbook::new();
    write_days(book.add_worksheet(), 1, 1);
    let mut archive = ZipArchive::new(Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    let mut files: Vec<(String, String)> = Vec::new();
    for index in 0..archive.len() {
        let mut file = archive.by_index(index).unwrap();
        let mut content = String::new();
        file.read_to_string(&mut content).unwrap();
        let name = String::from_utf8_lossy(file.name_raw()).into_owned();
        files.push((
            name,
            content.replace("<workbookPr ", "<workbookPr date1904=\"1\" "),
        ));
    }
    let files: Vec<(&str, &[u8])> = files
        .iter()
        .map(|(name, xml)| (&**name, xml.as_bytes()))
        .collect();
    show_file(&zipped(&files), "").ends_on("2025-03-04");
}

#[test]
fn empty_cells_of_an_ods_file_cost_nothing_and_copies_are_limited() {
    let far = "<table:table-row table:number-rows-repeated='1000000'>\
               <table:table-cell table:number-columns-repeated='16000'/></table:table-row>\
               <table:table-row><table:table-cell table:number-columns-repeated='16000'/>\
               <table:table-cell><text:p>x</text:p></table:table-cell></table:table-row>";
    let sheet = format!(
        "<table:table table:name='a'>{}{far}</table:table>",
        ods_rows(TABLE)
    );
    show_file(&ods(&sheet), "").totals(90);

    let filled = sheet.replacen("'16000'/>", "'16000' office:value='1'/>", 1);
    refuses_file(&ods(&filled), "", &["repeats filled cells"]);
}

#[test]
fn a_bare_vector_from_r_is_read_beside_its_row_names() {
    let sandbox = Sandbox::new();
    for name in ["x", "I"] {
        sandbox.write(
            "r.csv",
            format!("\"\",\"{name}\"\n\"1\",4\n\"2\",0\n\"3\",7\n\"4\",2\n"),
        );
        let shown = &sandbox.json("data show --input r.csv")[0];
        assert_eq!(shown["observed"], serde_json::json!([0, 4, 4, 11, 13]));
    }
}
