//! A recipe makes its report again.

use sirfit::Windows;

use crate::support::{Sandbox, csv, noisy};

#[test]
fn a_recipe_gives_the_same_bytes_and_notices_a_changed_input() {
    let sandbox = Sandbox::new();
    let cases = csv(&noisy(&[0.2; 40], 0));
    sandbox.write("my cases.csv", &cases);
    sandbox.write("events.csv", "date,label\n2024-01-20,Schools close\n");
    sandbox.run("fit --input 'my cases.csv' --population 1e7 --gamma 1/7 --breaks 2024-01-15,2024-01-30 --beta 0.2 --events events.csv --log-scale --plot-format svg --out first");
    assert_eq!(
        sandbox
            .exits(0, "fit --recipe first/recipe.toml --out second")
            .1,
        ""
    );
    assert!(sandbox.files("first") == sandbox.files("second"));
    assert!(sandbox.read("second/beta.svg").contains("Schools close"));
    sandbox.write("my cases.csv", cases + "2024-02-10,2000\n");
    assert!(
        sandbox
            .exits(0, "fit --recipe first/recipe.toml --no-report")
            .1
            .contains("my cases.csv has changed")
    );
}

#[test]
fn flags_override_a_recipe_setting_by_setting() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mine.toml",
        "country = 'DE'\nfrom = 2020-04-01\nsegments = 3\nmodel = 'seir'\nset = { gamma = '1/5', alpha = 0.5 }\n",
    );
    let analysis = sandbox.analysis("--recipe mine.toml --window 30 --gamma 0.1 --region PL");
    assert_eq!(
        (
            &analysis.settings.windows,
            analysis.region.name.as_str(),
            analysis.dates[0].to_string()
        ),
        (&Windows::Fixed(30), "Poland", "2020-04-01".into())
    );
    assert_eq!(
        ["gamma", "alpha"].map(|rate| analysis.windowed().parameters[rate]),
        [0.1, 0.5]
    );
}

#[test]
fn a_wrong_recipe_is_refused_with_its_line() {
    let sandbox = Sandbox::new();
    for (text, causes) in [
        ("windwo = 10", ["line 2", "Did you mean window"]),
        ("window = 0", ["line 2", "1 or more"]),
        ("loss = ", ["line 2", "mine.toml"]),
    ] {
        sandbox.write("mine.toml", format!("country = 'PL'\n{text}\n"));
        sandbox.refuses(1, "fit --recipe mine.toml", &causes);
    }
    sandbox.refuses(2, "fit --recipe poland", &["poland-2020"]);
}

#[test]
fn a_recipe_from_windows_finds_its_files_or_says_how_to_write_them() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("data")).unwrap();
    let cases = csv(&noisy(&[0.2; 40], 0));
    sandbox.write("beside.csv", &cases);
    sandbox.write("data/new.csv", &cases);
    let write =
        |input: &str| sandbox.write("mine.toml", format!("population = 1e7\ninput = {input}\n"));

    for (input, name) in [
        (r"'\\?\C:\Users\me\beside.csv'", "beside.csv"),
        (r"'data\new.csv'", "new.csv"),
    ] {
        write(input);
        assert_eq!(sandbox.analysis("--recipe mine.toml").data.source, name);
    }
    for input in [r#""C:\Users\me\beside.csv""#, r#""data\new.csv""#] {
        write(input);
        sandbox.refuses(1, "fit --recipe mine.toml", &["line 2", "single quotes"]);
    }
}
