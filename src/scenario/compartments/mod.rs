//! A compartment model under named levels of measures, on a schedule or under control.
//!
//! A level has its own rates, and a distancing u from 0 to 1 that multiplies every transmission
//! rate by 1 - u. The file becomes a [`Setup`] that all runs share and a [`Plan`](plan::Plan) for
//! each, and `epidemic` steps through a plan. A controlled run gets its u from `control`.

mod control;
mod epidemic;
mod file;
mod plan;
mod setup;

use rayon::prelude::*;

pub(super) use file::File;

use super::request::Request;
use super::run::{Roles, Run, Simulation};
use crate::error::Result;
use crate::text::{quoted, whole};
use setup::Setup;

pub(super) fn simulate(file: &File, request: &Request<'_>) -> Result<Simulation> {
    let setup = Setup::new(file, request)?;
    let plans = plan::chosen_plans(file, &setup, request)?;

    let roles = Roles::of(setup.model());
    let runs: Vec<Run> = plans
        .par_iter()
        .map(|plan| epidemic::run(&setup, plan, request.days, &roles))
        .collect();

    let mut warnings: Vec<String> = Vec::new();
    for run in &runs {
        if run.summary.cap_met == Some(false) {
            warnings.push(missed_cap_warning(run, &setup));
        }
    }
    for (name, _) in &request.options.set {
        if file
            .levels
            .iter()
            .any(|level| level.rates.contains_key(name))
        {
            warnings.push(format!(
                "--set {name} holds only in the levels that do not set {name} themselves"
            ));
        }
    }

    let mut simulation = Simulation::new(request.start, setup.population, roles, runs);
    simulation.warnings = warnings;
    Ok(simulation)
}

fn missed_cap_warning(run: &Run, setup: &Setup) -> String {
    let active = run.total(&setup.model().active);
    let peak = active.into_iter().fold(0.0, f64::max);
    format!(
        "run {}: no distancing can meet the cap of {}: even u = {} peaks at {}, \
         and that is what is shown. Raise the cap or max_u",
        quoted(&run.name),
        whole(setup.cap.unwrap_or(0.0)),
        setup.max_u,
        whole(peak)
    )
}
