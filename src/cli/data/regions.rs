//! `sirfit data regions`.

use serde_json::json;

use super::Args;
use crate::cli::Status;
use crate::cli::output::{self, Format};
use crate::data::{self, Group};
use crate::document::FORMAT;
use crate::error::{Result, misuse};
use crate::report::{Captioned, Cell, Table};
use crate::text::plural;

pub(super) fn run(args: &Args) -> Result<Status> {
    if !args.data.country.is_empty() {
        misuse!("`data regions` lists every region. To see one, use `data show`");
    }
    let fetcher = output::fetcher(args.data.offline);
    let groups = data::open(&args.data.options(), &fetcher)?.regions();

    let text = match args.format {
        Format::Json => groups.iter().map(region_json).collect::<Result<String>>()?,
        format => format.show(&region_table(&groups)),
    };
    output::print(&text)?;
    Ok(Status::Done)
}

fn region_json(group: &Group) -> Result<String> {
    output::json_line(&json!({
        "format": FORMAT,
        "region": group.region,
        "within": enclosing_regions(group),
    }))
}

fn region_table(groups: &[Group]) -> Captioned {
    let table = Table::of_rows(groups)
        .column("name", "name", |group| Cell::text(&group.region.name))
        .column("code", "code", |group| {
            Cell::text(group.region.code.as_deref().unwrap_or(""))
        })
        .column("population", "population", |group| {
            Cell::count(group.region.population.map(|people| people as f64))
        })
        .column("within", "within", |group| {
            Cell::text(enclosing_regions(group))
        })
        .unless_empty()
        .finish();
    Captioned {
        caption: plural(groups.len(), "region"),
        table,
    }
}

/// The regions that hold this one, largest first.
fn enclosing_regions(group: &Group) -> String {
    match group.path.split_last() {
        Some((_, enclosing)) => enclosing.join(" / "),
        None => String::new(),
    }
}
