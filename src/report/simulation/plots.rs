//! The plots of a simulation. A panel that this kind of scenario cannot fill drops out by itself.

use super::tables::{caption, has_cap};
use crate::report::R_DECIMALS;
use crate::report::chart::{BLUE, Chart, GREY, Panel, Style, Trace, VERMILION};
use crate::scenario::{Run, Simulation};

/// The places shown of the distancing u, which is a share.
const DISTANCING_DECIMALS: usize = 3;

/// The runs side by side.
pub(super) fn all_runs(simulation: &Simulation) -> Chart {
    let runs = &simulation.runs;
    let roles = &simulation.roles;
    let mut panels: Vec<Panel> = Vec::new();

    if !simulation.observed.is_empty() {
        panels.push(observed_and_predicted(simulation));
    }

    if has_cap(simulation) {
        let title = "Active cases, which the cap applies to (people)";
        panels.push(people(runs, title, &roles.active, None));
    } else {
        panels.push(people(
            runs,
            "Infected (people)",
            &roles.infected,
            Some("infected"),
        ));
    }
    panels.push(people(runs, "Dead (people)", &roles.dead, Some("D")));

    if runs.iter().any(|run| !run.level.is_empty()) {
        panels.push(people(runs, "Immune (people)", &roles.immune, None));
        let levels = steps(runs, |run| {
            run.level.iter().map(|level| *level as f64).collect()
        });
        panels.push(Panel::rates("Alert level (0 is no measures)", 0, levels));
    }
    if runs.iter().any(|run| run.summary.mean_u.is_some()) {
        let title = "Distancing u (share of transmission prevented)";
        let distancing = steps(runs, |run| run.u.clone());
        panels.push(Panel::rates(title, DISTANCING_DECIMALS, distancing));
    }

    let r = lines(runs, |run| run.r_eff.clone());
    panels.push(Panel::rates("Reproduction number R", R_DECIMALS, r).marking(1.0));

    chart(simulation, "the runs compared", panels)
}

/// One run's compartments, and its diagnosed cases beside the true ones where those differ.
pub(super) fn one_run(simulation: &Simulation, run: &Run) -> Chart {
    let roles = &simulation.roles;
    let infected = compartments(run, "Infected, by compartment (people)", |index| {
        roles.infected.contains(&index)
    });
    if !roles.hides_cases {
        let others = compartments(run, "Everyone else (people)", |index| {
            !roles.infected.contains(&index)
        });
        return chart(simulation, &run.name, vec![infected, others]);
    }

    let prevalence = true_and_diagnosed(
        "Infected now (people)",
        run.total(&roles.infected),
        run.total(&roles.active),
    );
    let cumulative = true_and_diagnosed(
        "Infected so far (people)",
        running_total(&run.new_infections),
        running_total(&run.new_cases),
    );
    let removed = compartments(run, "No longer infected (people)", |index| {
        roles.immune.contains(&index) || roles.dead.contains(&index)
    });
    chart(
        simulation,
        &run.name,
        vec![prevalence, cumulative, infected, removed],
    )
}

fn chart(simulation: &Simulation, subject: &str, panels: Vec<Panel>) -> Chart {
    let title = format!("{}: {subject}", simulation.scenario);
    Chart::new(title, caption(simulation), simulation.start, panels)
}

/// A line for each run, of values from day 0.
fn lines<V: Into<Option<f64>>>(runs: &[Run], values: impl Fn(&Run) -> Vec<V>) -> Vec<Trace> {
    runs.iter()
        .enumerate()
        .map(|(index, run)| Trace::nth(index, &run.name, values(run)))
        .collect()
}

/// Steps for each run, of values from day 1.
fn steps(runs: &[Run], values: impl Fn(&Run) -> Vec<f64>) -> Vec<Trace> {
    let mut traces = lines(runs, values);
    for trace in &mut traces {
        trace.values.insert(0, f64::NAN);
        trace.style = Style::Steps;
    }
    traces
}

/// A line, and around it the replicates' band of this name if the run has one.
fn with_band(line: Trace, run: &Run, band: Option<&str>) -> Vec<Trace> {
    let colour = line.colour;
    let mut traces = vec![line];
    if let Some([low, high]) = band.and_then(|name| run.bands.get(name)) {
        traces.push(Trace::band(
            "5\u{2013}95%",
            colour,
            low.clone(),
            high.clone(),
        ));
    }
    traces
}

/// For a what-if, the series that was fitted and each run's counterpart of it.
fn observed_and_predicted(simulation: &Simulation) -> Panel {
    let observed = simulation.observed.clone();
    let mut traces = vec![Trace::new("observed", GREY, Style::Dots, observed)];
    traces.extend(lines(&simulation.runs, |run| run.predicted.clone()));
    Panel::counts("The observed count, and each run's (people)", traces)
}

/// Each run's people in some compartments together, with the replicates' `band` for them.
fn people(runs: &[Run], title: &str, compartments: &[usize], band: Option<&str>) -> Panel {
    let mut traces: Vec<Trace> = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let total = if compartments.is_empty() {
            Vec::new()
        } else {
            run.total(compartments)
        };
        traces.extend(with_band(Trace::nth(index, &run.name, total), run, band));
    }
    Panel::counts(title, traces)
}

/// A line for each of a run's compartments whose index `belongs` to the panel.
fn compartments(run: &Run, title: &str, belongs: impl Fn(usize) -> bool) -> Panel {
    let mut traces: Vec<Trace> = Vec::new();
    for (index, (name, people)) in run.compartments.iter().enumerate() {
        if belongs(index) {
            let line = Trace::nth(index, name, people.iter().copied());
            traces.extend(with_band(line, run, Some(name)));
        }
    }
    Panel::counts(title, traces)
}

fn true_and_diagnosed(title: &str, all: Vec<f64>, diagnosed: Vec<f64>) -> Panel {
    let traces = vec![
        Trace::new("true", BLUE, Style::Line, all),
        Trace::new("diagnosed", VERMILION, Style::Dashed, diagnosed),
    ];
    Panel::counts(title, traces)
}

/// The total by each day from day 0, of values from day 1.
fn running_total(daily: &[f64]) -> Vec<f64> {
    let mut total: f64 = 0.0;
    let mut totals = vec![total];
    for people in daily {
        total += people;
        totals.push(total);
    }
    totals
}
