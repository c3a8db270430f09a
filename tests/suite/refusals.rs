//! Bad input gets a message with its cause, the right exit status, and does no harm.

use crate::support::{Sandbox, csv};

#[test]
fn bad_input_is_refused_and_leaves_an_earlier_report_intact() {
    let sandbox = Sandbox::new();
    sandbox.run("fit --country PL --out report");
    sandbox.write("report/notes.txt", "mine");
    sandbox.write("short.csv", csv(&[5.0, 8.0]));
    sandbox.write("zeros.csv", csv(&[0.0; 30]));
    sandbox.write("town.csv", csv(&[50.0; 30]));
    let before = sandbox.files("report");
    for (status, flags, causes) in [
        (1, "--country Polnad", &["Polnad", "Poland"][..]),
        (2, "--country PL --window 0", &["window"]),
        (2, "--country PL --window 5 --segments 3", &["--segments"]),
        (1, "--country PL --segments 200", &["--min-window"]),
        (
            1,
            "--country PL --breaks 2019-01-01",
            &["--breaks", "2020-03-15"],
        ),
        (
            2,
            "--country PL --from 2020-06-01 --to 2020-05-01",
            &["--from"],
        ),
        (
            1,
            "--country PL --to 2021-06-01",
            &["2021-06-01", "2020-12-31", "offline"],
        ),
        (
            1,
            "--country PL --source built-in --from 2019-01-01",
            &["outside the data", "2020-03-01"],
        ),
        (1, "--country FR", &["Poland and Germany", "--input"]),
        (
            1,
            "--country PL --beta 0.1,0.2",
            &["2 values", "29 windows"],
        ),
        (2, "--country PL --method given", &["--beta"]),
        (2, "--country PL --gamma -1", &["gamma"]),
        (2, "--country PL --set gama=0.1", &["Did you mean gamma"]),
        (2, "--country PL --model sier", &["seir"]),
        (2, "--country PL --gamma 2 --integrator euler", &["rk4"]),
        (2, "--country PL --initial I=1e9", &["population"]),
        (
            1,
            "--input short.csv --population 1000",
            &["short.csv", "too few rows"],
        ),
        (
            1,
            "--input zeros.csv --population 1000",
            &["zeros.csv", "no cases"],
        ),
        (
            1,
            "--input town.csv --population 1000",
            &["town.csv", "1,000", "1,500", "--population"],
        ),
        (1, "--input town.csv", &["town.csv", "--population"]),
        (1, "--input absent.csv", &["absent.csv"]),
        (
            2,
            "--country PL --initial S=0.999,I=0.0000235",
            &["people", "shares"],
        ),
        (2, "--window 10", &["--country", "--input"]),
    ] {
        sandbox.refuses(status, &format!("fit {flags} --out report"), causes);
    }
    assert!(sandbox.files("report") == before);
    sandbox.refuses(
        1,
        "fit --country PL --out town.csv/report",
        &["cannot write town.csv/report", "--out"],
    );
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("huge.csv"))
        .unwrap()
        .set_len((1 << 30) + 1)
        .unwrap();
    sandbox.refuses(1, "data show --input huge.csv", &["huge.csv", "1 GiB"]);
}

/// A limit on file size stops a write halfway: with an error, as a full disk does, or by killing
/// the process.
#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_in_mid_write_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.run("fit --country PL --out report");
    let before = sandbox.files("report");
    let limited = |prelude: &str| {
        let script = format!(
            "-c '{prelude} ulimit -c 0; ulimit -f 300; exec \"$0\" fit --country DE --out report'"
        );
        sandbox
            .program("sh", &script)
            .arg(env!("CARGO_BIN_EXE_sirfit"))
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(limited("trap \"\" XFSZ;"), Some(1));
    assert!(sandbox.files("report") == before);
    assert_eq!(limited(""), None);
    assert!(
        sandbox
            .files("report")
            .into_iter()
            .filter(|(name, _)| !name.starts_with('.'))
            .eq(before)
    );
}
