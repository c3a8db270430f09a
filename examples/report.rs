//! The main job from the library: Poland in ten-day windows, with its report.
//!
//! ```sh
//! cargo run --example report
//! ```

use sirfit::{FitOptions, LoadOptions, ReportOptions};

fn main() -> sirfit::Result<()> {
    let poland = sirfit::load(&LoadOptions::country("PL"))?;
    let analysis = sirfit::fit(&poland, &FitOptions::default())?;
    for window in &analysis.windowed().windows {
        println!(
            "{} to {}: beta {:.4}",
            window.start, window.end, window.beta
        );
    }
    sirfit::write_report(&analysis, "reports/poland", &ReportOptions::default())
}
