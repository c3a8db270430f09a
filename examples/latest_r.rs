//! R from weekly counts in memory. It needs no feature:
//!
//! ```sh
//! cargo run --example latest_r
//! ```

use sirfit::{CaseSeries, Counts, Day, Disease, FitOptions, Windows};

/// Made-up influenza cases.
const WEEKLY_CASES: [f64; 10] = [
    12.0, 19.0, 31.0, 55.0, 96.0, 170.0, 262.0, 371.0, 455.0, 490.0,
];

fn main() -> sirfit::Result<()> {
    let first_sunday: Day = "2025-11-09".parse()?;
    let rows = (0..).map(|week| first_sunday + 7 * week).zip(WEEKLY_CASES);
    let series = CaseSeries::new("Town", Counts::New, rows)?;

    let mut options = FitOptions::default();
    options.generation_time = Some(Disease::named("flu")?.generation_time());
    options.windows = Windows::Smooth;
    let analysis = sirfit::fit(&series, &options)?;

    match &analysis.latest {
        Some(latest) => println!(
            "R on {}: {:.2} (95% interval {:.2} to {:.2})",
            latest.date, latest.r_eff, latest.r_low, latest.r_high
        ),
        None => println!("The counts say nothing about R now."),
    }
    for warning in &analysis.warnings {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
