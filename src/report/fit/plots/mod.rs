//! The four plots of an analysis.

mod compartments;
mod predictions;
mod transmission;

use super::prose;
use super::replay::Replayed;
use crate::fit::Analysis;
use crate::report::chart::{Chart, Panel};
use crate::report::labels::Labels;
use crate::report::{NamedChart, ReportOptions};
use predictions::Predictions;

/// The plots, in the order of the page.
pub(super) fn charts(
    analysis: &Analysis,
    fits: &[Replayed<'_>],
    options: &ReportOptions,
) -> Vec<NamedChart> {
    let lead = fits
        .iter()
        .find(|replayed| std::ptr::eq(replayed.fit, analysis.windowed()))
        .unwrap_or(&fits[0]);
    let predictions = Predictions::new(analysis, lead, fits);
    let counted = Labels::of(analysis).counted;

    let comparison = chart(
        analysis,
        &format!("observed {counted} and the fitted models"),
        predictions.beside_the_data(),
    );
    let beta = chart(
        analysis,
        "beta and R over time",
        transmission::panels(analysis),
    );
    let errors = chart(
        analysis,
        "errors of the fitted models",
        predictions.errors(),
    );
    let compartments = chart(
        analysis,
        "compartments of the windowed model",
        compartments::panels(&analysis.settings.model, lead),
    );

    vec![
        NamedChart::new("beta", beta, options),
        NamedChart::new("comparison", comparison, options),
        NamedChart::new("errors", errors, options),
        NamedChart::new("compartments", compartments, options),
    ]
}

/// Panels under a title that names the region, and a subtitle that names the model and the source.
fn chart(analysis: &Analysis, subject: &str, panels: Vec<Panel>) -> Chart {
    let title = format!(
        "{}: {subject}",
        prose::subject(&analysis.region, &analysis.data)
    );
    let subtitle = format!(
        "{}; {}. Data: {}.",
        prose::model(analysis),
        analysis.settings.windows,
        prose::publisher(&analysis.data)
    );
    Chart::new(title, subtitle, analysis.dates[0], panels)
}
