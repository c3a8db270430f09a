//! A built-in scenario over its first 200 days. It needs no feature:
//!
//! ```sh
//! cargo run --example scenario
//! ```

use sirfit::{Scenario, SimulateOptions};

fn main() -> sirfit::Result<()> {
    let scenario = Scenario::open("italy-sidarthe")?;
    let mut options = SimulateOptions::default();
    options.days = Some(200);

    for run in sirfit::simulate(&scenario, &options)?.runs {
        let summary = &run.summary;
        println!("{}: {:.0} infections", run.name, summary.infections);
    }
    Ok(())
}
