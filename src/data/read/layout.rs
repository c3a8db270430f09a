//! From a table in any layout to strands: the dated cells of each smallest region.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::calendar::{self, Calendar};
use super::counts::declared;
use super::dataset::{Cell, Contents, Dataset, Strand};
use super::grid::Grid;
use super::measure::{self, Measure};
use super::numbers::{any_number, is_blank};
use super::places::{Places, mostly_countries};
use super::table::{Table, is_date};
use super::words::{Meaning, Word};
use crate::data::{Counts, LoadOptions, MAX_REGIONS};
use crate::day::Day;
use crate::error::{Result, refuse};
use crate::text::{self, quoted};

pub(super) fn arrange(grid: Grid, name: &str, options: &LoadOptions) -> Result<Dataset> {
    let mut table = Table::find(&grid)?;
    let filtered = table.filter(&options.filters)?;
    // A filter on a region's column leaves that column free to name the region.
    let is_place = |column: &usize| {
        table.meanings[*column].has_any(&[Word::Country, Word::Place, Word::Province, Word::County, Word::Code])
    };
    let taken: Vec<usize> = filtered.into_iter().filter(|column| !is_place(column)).collect();
    let contents =
        if table.across.is_empty() { dates_down(table, taken, options) } else { dates_across(table, taken, options) }?;
    Dataset::new(grid, contents, name, options)
}

fn is_total_label(cell: &str) -> bool {
    cell.len() < 40 && any_number(cell).is_none() && Meaning::of(cell).has(Word::TotalRow)
}

/// The rows of each smallest region, under the first spelling of its names. Names that differ only in
/// case or spacing are one region, or a typing slip would silently take a row from its series.
fn group<'a>(table: &Table<'a>, levels: &[usize]) -> IndexMap<Vec<&'a str>, Vec<usize>> {
    let mut groups: IndexMap<Vec<&str>, Vec<usize>> = IndexMap::new();
    // The group of each spelling as written, and of each with its case and spacing evened out.
    let (mut written, mut evened): (HashMap<Vec<&str>, usize>, HashMap<Vec<String>, usize>) = Default::default();
    let same =
        |a: &usize, b: &usize| levels.iter().all(|&column| table.grid.cell(*a, column) == table.grid.cell(*b, column));
    for run in table.rows.chunk_by(same) {
        let names: Vec<&str> = levels.iter().map(|&column| table.grid.cell(run[0], column)).collect();
        let index = *written.entry(names).or_insert_with_key(|names| {
            let even = names
                .iter()
                .map(|name| name.split_whitespace().collect::<Vec<&str>>().join(" ").to_lowercase())
                .collect();
            *evened.entry(even).or_insert_with(|| groups.insert_full(names.clone(), Vec::new()).0)
        });
        groups[index].extend(run);
    }
    groups
}

fn strands(table: &Table<'_>, places: &Places, cells: impl Fn(&[usize]) -> Vec<Cell>) -> Result<Vec<Strand>> {
    let groups = group(table, &places.levels);
    check_regions(groups.len())?;
    let strand = |(keys, rows): (Vec<&str>, Vec<usize>)| Strand {
        keys: keys.into_iter().map(String::from).collect(),
        code: places.code.map(|column| table.grid.cell(rows[0], column).into()),
        population: places.population.and_then(|column| population(table, &rows, column)),
        cells: cells(&rows),
    };
    Ok(groups.into_iter().map(strand).collect())
}

fn population(table: &Table<'_>, rows: &[usize], column: usize) -> Option<u64> {
    let cell = rows.iter().rev().map(|&row| table.grid.cell(row, column)).find(|cell| !is_blank(cell))?;
    let (decimal, _) = super::numbers::Decimal::settle(std::iter::once(cell));
    // Nobody writes a population with three decimals, so 38.000 is grouped.
    let grouped = || cell.ends_with("000").then(|| cell.replace(['.', ','], "").parse().ok()).flatten();
    grouped().or_else(|| decimal.parse(cell)).filter(|people: &f64| *people >= 1.0).map(|people| people.round() as u64)
}

fn check_regions(count: usize) -> Result<()> {
    if count > MAX_REGIONS {
        refuse!(
            "it holds {} regions, and the limit is {}. Keep fewer with --where, or choose a wider level with --region-column",
            text::whole(count as f64),
            text::whole(MAX_REGIONS as f64)
        );
    }
    Ok(())
}

/// Adds the label of the rows that were kept to the description and to what the header says.
fn with_label(
    table: &Table<'_>,
    what: String,
    header: &str,
    label: Option<(usize, String)>,
    taken: &[usize],
) -> (String, Option<Counts>) {
    let chosen: Vec<&str> = taken
        .iter()
        .map(|&column| table.grid.cell(table.rows[0], column))
        .filter(|cell| Meaning::of(cell).names_cases())
        .collect();
    let said = declared(&Meaning::of(&format!("{header} {}", chosen.join(" "))));
    match label {
        Some((column, label)) => (format!("{what} where {} is {}", quoted(&table.names[column]), quoted(&label)), said),
        None => (what, said),
    }
}

fn dates_across(mut table: Table<'_>, mut taken: Vec<usize>, options: &LoadOptions) -> Result<Contents> {
    let (grid, header) = (table.grid, table.header.unwrap_or(0));
    let headers: Vec<&str> = table.across.iter().map(|&column| grid.cell(header, column)).collect();
    let place = |index: usize| format!("{}, column {}", grid.place(header), table.across[index] + 1);
    let corner = table.columns().next().map(|column| table.meanings[column].clone()).unwrap_or_default();
    let days = calendar::settle(&headers, &corner, options.date_order, &place)?;
    let mut dated: Vec<(Day, usize)> = Vec::new();
    for (index, day) in days.into_iter().enumerate() {
        match day {
            Some(day) => dated.push((day, table.across[index])),
            None if is_total_label(headers[index]) => {}
            None => refuse!(
                "{}: {} stands among the dates and is not one. Write it like the others",
                place(index),
                quoted(headers[index])
            ),
        }
    }
    table.rows.retain(|&row| dated.iter().any(|&(_, column)| any_number(grid.cell(row, column)).is_some()));
    if table.rows.is_empty() {
        refuse!("there are no counts below the dates. Check the --where filters, and that it is the right file");
    }
    let labels: Vec<usize> = table.text_columns().collect();
    if let (Some(name), Some(&column)) = (&options.cases_column, labels.last()) {
        taken.extend(table.filter(&[((column + 1).to_string(), name.clone())])?);
    }
    let label = measure::keep_case_rows(&mut table, &taken, options)?;
    taken.extend(label.iter().map(|(column, _)| *column));
    let mut places = Places::find(&table, &taken, options)?;
    if let Some(&column) = labels.iter().find(|column| places.levels.is_empty() && !taken.contains(column)) {
        places.adopt(&table, column);
    }
    let cells = |rows: &[usize]| {
        rows.iter().flat_map(|&row| dated.iter().map(move |&(day, column)| Cell::new(day, row, Some(column)))).collect()
    };
    let (what, declared) = with_label(&table, "each row".into(), "", label, &taken);
    let layout = format!("dates across {}", grid.place(header));
    Ok(Contents {
        strands: strands(&table, &places, cells)?,
        countries: places.countries,
        what,
        layout,
        declared,
        warnings: Vec::new(),
    })
}

/// Drops titles, footnotes and total rows, and refuses a row of data without a readable date.
/// Returns the rows whose date is blank, and the footnotes.
fn drop_undated(table: &mut Table<'_>, calendar: &Calendar) -> Result<Vec<usize>> {
    let grid = table.grid;
    let last_dated = calendar.days.iter().rposition(Option::is_some);
    let mut blank: Vec<usize> = Vec::new();
    for (index, &row) in table.rows.iter().enumerate().filter(|(index, _)| calendar.days[*index].is_none()) {
        let date = calendar.columns.iter().map(|&column| grid.cell(row, column)).collect::<Vec<&str>>().join(" ");
        let has_numbers = table
            .columns()
            .any(|column| !calendar.columns.contains(&column) && any_number(grid.cell(row, column)).is_some());
        let is_footer = last_dated.is_some_and(|last| index > last);
        // In a list of cases, a row needs no number to be data.
        let looks_like_a_date = date.len() <= 24
            && date.starts_with(|c: char| c.is_ascii_digit())
            && date.bytes().filter(u8::is_ascii_digit).count() >= 4;
        let is_sum = is_total_label(&date) || (is_blank(date.trim()) && grid.row(row).any(is_total_label));
        let is_prose = !date.bytes().any(|byte| byte.is_ascii_digit())
            || date.starts_with(['*', '#'])
            || date.contains(": ")
            || date.split(' ').count() > 5;
        let is_note =
            is_prose && last_dated.is_some() && (is_footer || calendar.days[..index].iter().all(Option::is_none));
        if (is_blank(date.trim()) || (is_note && is_footer)) && !is_sum {
            blank.push(row);
        } else if (has_numbers || looks_like_a_date) && !is_sum && !is_note {
            refuse!(
                "{}: {} in column {} is not a date. Correct it, or write it as 2024-01-31",
                grid.place(row),
                quoted(&date),
                table.names_of(&calendar.columns)
            );
        }
    }
    let mut days = calendar.days.iter();
    table.rows.retain(|_| days.next().is_some_and(Option::is_some));
    if table.rows.is_empty() {
        refuse!("column {} holds no dates. Name the right one with --date-column", table.names_of(&calendar.columns));
    }
    Ok(blank)
}

fn dates_down(mut table: Table<'_>, mut taken: Vec<usize>, options: &LoadOptions) -> Result<Contents> {
    let grid = table.grid;
    let calendar = Calendar::find(&table, options)?;
    let mut day_of: Vec<Day> = vec![Day::Number(0); grid.height()];
    table.rows.iter().zip(&calendar.days).for_each(|(&row, day)| day_of[row] = day.unwrap_or(Day::Number(0)));
    let undated = drop_undated(&mut table, &calendar)?;
    table.check_overflow()?;
    taken.extend(&calendar.columns);
    let layout = if calendar.columns.is_empty() {
        "a row a day, without dates".into()
    } else {
        format!("dates from {}", table.names_of(&calendar.columns))
    };
    if table.rows.iter().all(|&row| day_of[row] == day_of[table.rows[0]]) {
        refuse!(
            "every row is for {}, so this is one day's table and not a time series. The file needs counts for several dates",
            day_of[table.rows[0]]
        );
    }
    let is_unique = |table: &Table<'_>, levels: &[usize]| {
        group(table, levels)
            .values()
            .all(|rows| rows.iter().map(|&row| day_of[row]).collect::<HashSet<Day>>().len() == rows.len())
    };
    let dates_repeat = !is_unique(&table, &[]);
    let candidates = measure::candidates(&table, &taken, dates_repeat);
    // Columns that sort rows into a few groups, unlike names or identifiers.
    let categories = |table: &Table<'_>, taken: &[usize]| -> Vec<usize> {
        let is_few = |column: &usize| 2 * table.distinct(*column).len() <= table.rows.len();
        table
            .text_columns()
            .filter(|column| !taken.contains(column) && table.share(*column, is_date) < 0.5)
            .filter(is_few)
            .collect()
    };
    let named =
        options.cases_column.is_some() || candidates.iter().any(|&column| table.meanings[column].names_a_count());
    let counts_others =
        || table.columns().any(|column| table.meanings[column].has(Word::Other) && table.is_numeric(column));
    let lists_cases = !named
        && dates_repeat
        && ((candidates.is_empty() && !counts_others()) || !is_unique(&table, &categories(&table, &taken)));
    if lists_cases && (candidates.is_empty() || table.columns().count() > 3) {
        let places = Places::find(&table, &taken, options)?;
        let strands =
            strands(&table, &places, |rows| rows.iter().map(|&row| Cell::new(day_of[row], row, None)).collect())?;
        let left_out = undated.first().map(|&row| {
            format!(
                "left out for want of a date: {}, the first on {}",
                text::plural(undated.len(), "case"),
                grid.place(row)
            )
        });
        let (what, warnings) = ("one row per case".into(), left_out.into_iter().collect());
        return Ok(Contents {
            strands,
            countries: places.countries,
            what,
            layout,
            declared: Some(Counts::New),
            warnings,
        });
    }

    let label = if dates_repeat || candidates.iter().all(|&column| !table.meanings[column].names_cases()) {
        measure::keep_case_rows(&mut table, &taken, options)?
    } else {
        None
    };
    taken.extend(label.iter().map(|(column, _)| *column));
    let mut places = Places::find(&table, &taken, options)?;
    if places.levels.is_empty()
        && !is_unique(&table, &[])
        && let Some(column) = categories(&table, &taken).into_iter().find(|&column| is_unique(&table, &[column]))
    {
        places.adopt(&table, column);
    }
    let groups = group(&table, &places.levels);
    let mut one_series: Vec<usize> = groups.values().max_by_key(|rows| rows.len()).cloned().unwrap_or_default();
    one_series.sort_by_key(|&row| day_of[row]);
    let candidates: Vec<usize> = candidates.into_iter().filter(|column| !places.levels.contains(column)).collect();
    let measure = measure::choose(&table, &candidates, &one_series, groups.len() > 1, options)?;
    let column_cells = |rows: &[usize], column: usize| -> Vec<Cell> {
        rows.iter().map(|&row| Cell::new(day_of[row], row, Some(column))).collect()
    };
    let (columns, strands, countries, revealed) = match measure {
        Measure::Column(column, revealed) => {
            (vec![column], strands(&table, &places, |rows| column_cells(rows, column))?, places.countries, revealed)
        }
        Measure::Regions(regions) => {
            check_regions(regions.len())?;
            let strand = |(column, name): &(usize, String)| Strand {
                keys: vec![name.clone()],
                code: None,
                population: None,
                cells: column_cells(&table.rows, *column),
            };
            let countries = mostly_countries(
                regions.iter().map(|(_, name)| name.as_str()),
                regions.iter().all(|(_, name)| crate::data::countries::find(name).is_some()),
            );
            (regions.iter().map(|(column, _)| *column).collect(), regions.iter().map(strand).collect(), countries, None)
        }
    };
    // A last row with counts and no date is a sum; anywhere else, its date is lost.
    let last_row = table.rows[table.rows.len() - 1];
    if let Some(&row) = undated
        .iter()
        .find(|&&row| row < last_row && columns.iter().any(|&column| any_number(grid.cell(row, column)).is_some()))
    {
        refuse!("{} has a count and no date. Add the date, or remove the row", grid.place(row));
    }
    let below = undated.iter().find(|&&row| any_number(grid.cell(row, columns[0])).is_some());
    let warnings = below
        .map(|&row| {
            format!("{} has a count and no date; it is taken for a sum or a note, and left out", grid.place(row))
        })
        .into_iter()
        .collect();
    let (what, header) = match columns[..] {
        [column] => (format!("column {}", quoted(&table.names[column])), table.names[column].as_str()),
        _ => ("each region's column".into(), ""),
    };
    let (what, declared) = with_label(&table, what, header, label, &taken);
    Ok(Contents { strands, countries, what, layout, declared: revealed.or(declared), warnings })
}
