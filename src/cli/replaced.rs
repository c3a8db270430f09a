//! Telling the user that a report has taken the place of one about something else.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use toml::Table;

use super::output;
use super::recipe::CHECKSUMS_KEY;
use crate::data::Provenance;
use crate::document::plain_text;
use crate::forecast::Forecast;
use crate::scenario::Simulation;
use crate::text::{listed, plural, quoted};

/// The folders whose reports were replaced, with what differs.
#[derive(Default)]
pub(super) struct Replaced(Mutex<Vec<(PathBuf, String)>>);

impl Replaced {
    pub fn add(&self, folder: &Path, difference: Option<String>) {
        if let (Some(difference), Ok(mut all)) = (difference, self.0.lock()) {
            all.push((folder.into(), difference));
        }
    }

    /// One warning for all of them.
    pub fn tell(self) {
        let all = self.0.into_inner().unwrap_or_default();
        let Some((folder, difference)) = all.iter().min() else {
            return;
        };
        let others = match all.len() - 1 {
            0 => String::new(),
            count => format!(" and {}", plural(count, "other folder")),
        };
        output::warn(&format!(
            "this replaced the report in {}{others}, which had other settings: {difference}. \
             To keep both, give each its own --out",
            folder.display()
        ));
    }
}

/// The settings in which the recipe in a folder differs from a new one. Newer data is none.
pub(super) fn by_recipe(folder: &Path, new: &str) -> Option<String> {
    let old: Table = std::fs::read_to_string(folder.join("recipe.toml"))
        .ok()?
        .parse()
        .ok()?;
    let new: Table = new.parse().ok()?;

    let added = new.keys().filter(|key| !old.contains_key(*key));
    let mut differences: Vec<String> = Vec::new();
    for key in old.keys().chain(added).filter(|key| *key != CHECKSUMS_KEY) {
        let [before, now] = [&old, &new].map(|recipe| recipe.get(key).map(plain_text));
        if before.as_ref().map(|text| text.to_lowercase()) != now.map(|text| text.to_lowercase()) {
            let before = before.map_or("not given".into(), |text| quoted(&text));
            differences.push(format!("--{key} was {before}"));
        }
    }
    (!differences.is_empty()).then(|| listed(differences))
}

/// What the forecast in a folder was of, if a new one is of other data.
pub(super) fn by_data(folder: &Path, new: &Provenance) -> Option<String> {
    let text = std::fs::read_to_string(folder.join("forecast.json")).ok()?;
    let old = serde_json::from_str::<Forecast>(&text).ok()?.data;
    let is_same = old.source == new.source
        && old.measure == new.measure
        && (old.disease.is_none() || old.disease == new.disease);
    (!is_same).then(|| {
        let disease = old.disease.map_or(String::new(), |name| name + " ");
        format!("it was of {disease}{} from {}", old.measure, old.source)
    })
}

/// A simulation stores no settings, but the same ones give the same bytes.
pub(super) fn by_runs(folder: &Path, new: &Simulation) -> Option<String> {
    let old = std::fs::read_to_string(folder.join("simulation.json")).ok()?;
    (old.trim_end() != new.to_json()).then(|| "its runs differ".into())
}
