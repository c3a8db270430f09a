//! Warnings about the windows that the table marks.

use std::collections::BTreeMap;

use crate::fit::{Analysis, FitOptions, Shortage};
use crate::text::plural;

pub(super) fn marked_windows(analysis: &Analysis, options: &FitOptions) -> Vec<String> {
    let mut windows = &analysis.windowed().windows[..];
    // That skipped last days have no report is no news.
    while let [earlier @ .., last] = windows
        && options.skip_last > 0
        && last.shortage == Some(Shortage::NoReport)
    {
        windows = earlier;
    }
    let mut shortages: BTreeMap<Shortage, usize> = BTreeMap::new();
    for shortage in windows.iter().filter_map(|window| window.shortage) {
        *shortages.entry(shortage).or_default() += 1;
    }

    let measure = analysis.data.measure;
    let mut cautions: Vec<String> = Vec::new();
    for (shortage, count) in shortages {
        let windows = plural(count, "window");
        cautions.push(match shortage {
            Shortage::FewCases => {
                format!("too few {measure} to say anything about beta in {windows}")
            }
            Shortage::NoReport => format!("no usable report says anything about beta in {windows}"),
            Shortage::SharedReport => format!(
                "reports cover too many days to tell beta apart in {windows}; \
                 use longer windows, or leave --window out"
            ),
            // That follows from any delay, and the table says it.
            Shortage::NotYetReported => continue,
        });
    }

    let at_bound = windows.iter().filter(|window| window.at_bound).count();
    if at_bound > 0 {
        cautions.push(format!(
            "beta sits at a bound of its range in {}, so the model cannot follow the data there; \
             if {measure} fall faster than it allows, the disease may need a higher --gamma or a \
             shorter --generation-time",
            plural(at_bound, "window")
        ));
    }
    cautions
}

/// A warning if the last window, from which a forecast starts, says little.
pub(super) fn marked_end(analysis: &Analysis) -> Option<String> {
    let measure = analysis.data.measure;
    match analysis.windowed().windows.last()?.shortage? {
        Shortage::FewCases => Some(format!(
            "the last week has too few {measure} to show a trend, so chance rules the forecast, \
             and it has no R"
        )),
        Shortage::SharedReport => Some(
            "the last report covers several weeks, so the forecast cannot see how they differed"
                .into(),
        ),
        Shortage::NoReport | Shortage::NotYetReported => None,
    }
}
