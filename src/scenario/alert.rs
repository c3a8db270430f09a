//! Groups with their own contacts and fatality, under alert levels that a risk index sets each day.
//!
//! Time moves in whole days. People infected on day t spread on days t+1 to t+`infectious_days`, die or
//! become immune on the last of those, and are susceptible again `immune_days` later.

use rayon::prelude::*;
use serde::Deserialize;
use toml::Spanned;

use super::Call;
use super::run::{Roles, Run, Simulation};
use crate::document::{Amount, Document, Share};
use crate::error::{Result, misuse};
use crate::text;

const COMPARTMENTS: [&str; 4] = ["S", "I", "R", "D"];

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    transmission: Share,
    infectious_days: std::num::NonZeroU16,
    /// Immunity lasts if this is missing.
    immune_days: Option<u16>,
    settings: Vec<String>,
    groups: Spanned<Vec<Group>>,
    levels: Spanned<Vec<Level>>,
    #[serde(default)]
    indicators: Vec<Indicator>,
    runs: Vec<RunFile>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    name: String,
    people: Amount,
    fatality: Share,
    contacts: Spanned<Vec<Amount>>,
    infected: Option<Amount>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Level {
    kept: Spanned<Vec<Share>>,
    up_to: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Measure {
    /// Infections in the last `days` per 100,000.
    Incidence,
    /// Infections in the last `days` over those in the `days` before.
    Growth,
    PercentInfected,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Indicator {
    measure: Measure,
    days: Option<std::num::NonZeroU16>,
    group: Option<Spanned<String>>,
    #[serde(default)]
    thresholds: Vec<f64>,
    /// Instead of thresholds: whether the measure is above its value this many days ago.
    rising_over: Option<usize>,
    points: Spanned<Vec<f64>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct RunFile {
    name: String,
    /// The level on day 1; level 0 keeps every contact.
    level: Option<Spanned<usize>>,
    #[serde(default)]
    follow_index: bool,
}

/// Each group's infections on each day so far.
struct History<'a> {
    file: &'a File,
    daily: Vec<Vec<f64>>,
}

impl History<'_> {
    /// A group's infections on the day `back` days before `day`.
    fn on(&self, group: usize, day: usize, back: usize) -> f64 {
        day.checked_sub(back).map_or(0.0, |day| self.daily[group][day])
    }

    /// A group's infections in the `days` up to `last`.
    fn within(&self, group: usize, last: usize, days: usize) -> f64 {
        self.daily[group][(last + 1).saturating_sub(days)..=last].iter().sum()
    }

    fn measure(&self, indicator: &Indicator, day: Option<usize>) -> f64 {
        let groups = || {
            self.file
                .groups
                .get_ref()
                .iter()
                .enumerate()
                .filter(|(_, group)| indicator.group.as_ref().is_none_or(|name| *name.get_ref() == group.name))
        };
        let infections = |last: Option<usize>, days: usize| -> f64 {
            last.map_or(0.0, |last| groups().map(|(index, _)| self.within(index, last, days)).sum())
        };
        let (days, people) = (
            indicator.days.map_or(1, |days| days.get().into()),
            groups().map(|(_, group)| group.people.0).sum::<f64>(),
        );
        let (top, bottom) = match indicator.measure {
            Measure::Incidence => (1e5 * infections(day, days), people),
            Measure::Growth => (infections(day, days), infections(day.and_then(|day| day.checked_sub(days)), days)),
            Measure::PercentInfected => (100.0 * infections(day, self.file.infectious_days.get().into()), people),
        };
        if bottom > 0.0 { top / bottom } else { 0.0 }
    }

    /// The level that the index sets after `day`.
    fn level(&self, day: usize) -> usize {
        let points = |indicator: &Indicator| {
            let value = self.measure(indicator, Some(day));
            indicator.points.get_ref()[match indicator.rising_over {
                Some(days) => usize::from(value > self.measure(indicator, day.checked_sub(days))),
                None => indicator.thresholds.partition_point(|threshold| value >= *threshold),
            }]
        };
        let (index, levels): (f64, _) = (self.file.indicators.iter().map(points).sum(), self.file.levels.get_ref());
        levels
            .iter()
            .position(|level| level.up_to.is_none_or(|most| index <= most))
            .map_or(levels.len(), |position| position + 1)
    }
}

impl File {
    fn check(&self, document: &Document) -> Result<()> {
        let (groups, levels) = (self.groups.get_ref(), self.levels.get_ref());
        let rule = |holds: bool, span: std::ops::Range<usize>, message: String| {
            if holds { Ok(()) } else { Err(document.error(span, message)) }
        };
        let per_setting = |key: &str, length: usize, span: std::ops::Range<usize>| {
            rule(
                length == self.settings.len(),
                span,
                format!(
                    "`{key}` has {length} values and `settings` has {}. Give one for each setting",
                    self.settings.len()
                ),
            )
        };
        let people: f64 = groups.iter().map(|group| group.people.0).sum();
        rule(
            (1.0..=1e15).contains(&people),
            self.groups.span(),
            "`groups` must hold a number of people, 1 or more".into(),
        )?;
        for (index, group) in groups.iter().enumerate() {
            per_setting("contacts", group.contacts.get_ref().len(), group.contacts.span())?;
            rule(
                group.infected.is_none_or(|infected| infected.0 <= group.people.0),
                group.contacts.span(),
                "`infected` is above this group's `people`. Lower it".into(),
            )?;
            rule(
                groups[..index].iter().all(|other| other.name != group.name),
                group.contacts.span(),
                "two groups have this name. Rename one".into(),
            )?;
        }
        levels.iter().try_for_each(|level| per_setting("kept", level.kept.get_ref().len(), level.kept.span()))?;
        let rising = levels.iter().map(|level| level.up_to.unwrap_or(f64::INFINITY)).is_sorted_by(|a, b| a < b);
        rule(
            rising && !levels.is_empty(),
            self.levels.span(),
            "`levels` needs one level or more, with rising `up_to`; only the last may leave it out".into(),
        )?;
        for indicator in &self.indicators {
            let (span, given) = (indicator.points.span(), indicator.points.get_ref().len());
            rule(
                indicator.rising_over.is_some() == indicator.thresholds.is_empty(),
                span.clone(),
                "an indicator needs either `thresholds` or `rising_over`".into(),
            )?;
            rule(
                indicator.thresholds.is_sorted_by(|a, b| a < b),
                span.clone(),
                "`thresholds` must rise. Put them in order".into(),
            )?;
            let needed = indicator.thresholds.len().max(1) + 1;
            rule(
                given == needed,
                span,
                format!(
                    "`points` has {given} values and needs {needed}: one more than `thresholds`, or two with `rising_over`"
                ),
            )?;
            if let Some(name) = &indicator.group {
                let names = || groups.iter().map(|group| &group.name);
                rule(
                    names().any(|known| known == name.get_ref()),
                    name.span(),
                    text::unknown("group", name.get_ref(), names()),
                )?;
            }
        }
        let mut starts = self.runs.iter().filter_map(|run| run.level.as_ref());
        starts.try_for_each(|level| {
            rule(*level.get_ref() <= levels.len(), level.span(), format!("`level` must be from 0 to {}", levels.len()))
        })
    }

    pub fn simulate(&self, call: &Call<'_>) -> Result<Simulation> {
        self.check(call.document)?;
        let mut file = self.clone();
        for (name, value) in &call.options.set {
            let days = || Some(*value as u16).filter(|days| f64::from(*days) == *value);
            match (name.as_str(), days(), days().and_then(std::num::NonZeroU16::new)) {
                ("transmission", ..) => file.transmission = Share(Share::named(name, *value)?),
                ("immune_days", Some(days), _) => file.immune_days = Some(days),
                ("infectious_days", _, Some(days)) => file.infectious_days = days,
                ("immune_days" | "infectious_days", ..) => {
                    misuse!("{name} is {value}, and must be a whole number of days up to {}", u16::MAX)
                }
                _ => misuse!(
                    "--set: {}",
                    text::unknown("number", name, ["transmission", "infectious_days", "immune_days"])
                ),
            }
        }
        let roles = Roles { infected: vec![1], immune: vec![2], dead: vec![3], ..Roles::default() };
        let runs = call.chosen.par_iter().map(|&run| file.run(&file.runs[run], call.days, &roles)).collect();
        Ok(Simulation::new(call.start, file.population(), roles, runs))
    }

    fn population(&self) -> f64 {
        self.groups.get_ref().iter().map(|group| group.people.0).sum()
    }

    /// A group's contacts a day at a level.
    fn contacts(&self, group: &Group, level: usize) -> f64 {
        let kept = |setting: usize| {
            level.checked_sub(1).map_or(1.0, |level| self.levels.get_ref()[level].kept.get_ref()[setting].0)
        };
        group.contacts.get_ref().iter().enumerate().map(|(setting, contacts)| contacts.0 * kept(setting)).sum()
    }

    fn run(&self, plan: &RunFile, days: usize, roles: &Roles) -> Run {
        let (groups, spreading) = (self.groups.get_ref(), usize::from(self.infectious_days.get()));
        let mut history = History {
            file: self,
            daily: groups.iter().map(|group| vec![group.infected.map_or(0.0, |people| people.0)]).collect(),
        };
        let mut people: Vec<[f64; 4]> = groups
            .iter()
            .zip(&history.daily)
            .map(|(group, first)| [group.people.0 - first[0], first[0], 0.0, 0.0])
            .collect();
        let total = |people: &[[f64; 4]]| -> [f64; 4] {
            std::array::from_fn(|compartment| people.iter().map(|group| group[compartment]).sum())
        };
        let (mut states, mut levels, mut infections) = (vec![total(&people)], Vec::new(), Vec::new());
        let mut level = plan.level.as_ref().map_or(0, |level| *level.get_ref());
        for day in 1..=days {
            let pressure: f64 = groups
                .iter()
                .zip(&people)
                .map(|(group, [_, infectious, ..])| infectious * self.contacts(group, level))
                .sum();
            let risk = (self.transmission.0 * pressure / self.population()).min(1.0);
            for (index, (group, [susceptible, infected, immune, dead])) in groups.iter().zip(&mut people).enumerate() {
                let caught = if self.contacts(group, 0) > 0.0 { risk * *susceptible } else { 0.0 };
                history.daily[index].push(caught);
                let ending = history.on(index, day, spreading);
                let waning = self.immune_days.map_or(0.0, |days| history.on(index, day, spreading + usize::from(days)))
                    * (1.0 - group.fatality.0);
                *susceptible += waning - caught;
                *infected = history.within(index, day, spreading);
                *immune = (*immune + ending * (1.0 - group.fatality.0) - waning).max(0.0);
                *dead += ending * group.fatality.0;
            }
            states.push(total(&people));
            infections.push(history.daily.iter().map(|daily| daily[day]).sum());
            levels.push(level);
            if plan.follow_index {
                level = history.level(day);
            }
        }
        let mut run = Run::new(&plan.name, &COMPARTMENTS, &states, roles, infections.clone(), infections);
        run.summary.breakdowns.insert(
            "deaths_by_group".into(),
            groups.iter().zip(&people).map(|(group, [.., dead])| (group.name.clone(), *dead)).collect(),
        );
        Run { level: levels, ..run }
    }
}
