//! Two regions that are forecast together, under options from TOML. It needs no feature:
//!
//! ```sh
//! cargo run --example forecast
//! ```

use sirfit::{CaseSeries, Counts, Day, ForecastOptions};

/// Made-up weekly cases.
const NORTH: [f64; 8] = [40.0, 52.0, 75.0, 98.0, 141.0, 180.0, 236.0, 270.0];
const SOUTH: [f64; 8] = [11.0, 18.0, 17.0, 33.0, 39.0, 61.0, 70.0, 88.0];

const OPTIONS: &str = r#"
weeks = 3
generation_time = { mean = 3.0, sd = 1.5 }
"#;

fn weekly(name: &str, cases: &[f64]) -> sirfit::Result<CaseSeries> {
    let first_sunday: Day = "2025-11-09".parse()?;
    let days = (0..).map(|week| first_sunday + 7 * week);
    CaseSeries::new(name, Counts::New, days.zip(cases.iter().copied()))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let options: ForecastOptions = toml::from_str(OPTIONS)?;
    let regions = [&weekly("North", &NORTH)?, &weekly("South", &SOUTH)?];

    for forecast in sirfit::forecast_together(&regions, &options)? {
        let forecast = forecast?;
        for week in &forecast.weeks {
            let [low, median, high] = ["0.025", "0.5", "0.975"].map(|level| week.quantiles[level]);
            let name = &forecast.region.name;
            println!("{name}, week to {}: {median} ({low} to {high})", week.end);
        }
    }
    Ok(())
}
