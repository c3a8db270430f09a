//! Reading a recipe into flags. The command line overrides it, setting by setting.

use clap::{Arg, ArgMatches, Command};
use indexmap::IndexMap;
use toml::{Spanned, Value};

use super::files::{Checksums, DURATION_FLAGS, is_file, locate};
use super::{CHECKSUMS_KEY, is_given, is_switch, long_name, raw_values};
use crate::cli::output;
use crate::document::{BACKSLASH_ADVICE, Document, plain_text};
use crate::error::Result;
use crate::text;

/// Flags of which only one can hold, so that any on the command line overrides all in the recipe.
const RIVALS: [&[&str]; 3] = [
    &["window", "segments", "breaks"],
    &["input", "source"],
    &["out", "no-report"],
];

/// Flags whose values belong to one region, and are likely to be wrong for another.
const REGIONAL_FLAGS: [&str; 2] = ["population", "initial"];

/// The command line before the recipe is added to it.
pub struct Call<'a> {
    /// The subcommand that was called.
    pub command: &'a Command,
    pub given: &'a ArgMatches,
}

/// What a recipe adds to a [`Call`].
#[derive(Default)]
pub struct Additions {
    /// Flags, each as `--name=value` or `--name`.
    pub arguments: Vec<String>,
    /// The checksums of those of its files that the call does not replace.
    pub checksums: Checksums,
}

/// Checks a whole recipe against the flags of `fit`, and keeps what applies to `call`.
pub fn read(document: &Document, fit: &Command, call: &Call<'_>) -> Result<Additions> {
    let mut additions = Additions::default();
    // The recipe is parsed anew after each key, so that an error gets the line of its cause.
    let mut so_far: Vec<String> = Vec::new();

    for (key, entry) in document.parse::<IndexMap<String, Spanned<Value>>>()? {
        let value = entry.get_ref();
        if key == CHECKSUMS_KEY {
            additions.checksums = checksums_in(value);
            continue;
        }
        let is_format_version = key == "format" && value.is_integer();
        if is_format_version {
            continue;
        }

        let arg = flag_for_key(fit, &key).map_err(|why| document.error(entry.span(), why))?;
        let mut texts = texts(value);
        if DURATION_FLAGS.contains(&long_name(arg)) {
            // `[5, 2]` is one value, a mean with its standard deviation.
            texts = vec![texts.join(",")];
        }
        for text in texts {
            if is_file(long_name(arg), &text) && text.contains(char::is_control) {
                return Err(document.error(entry.span(), BACKSLASH_ADVICE));
            }
            let Some(argument) = argument(document, arg, &text) else {
                continue;
            };
            if call.takes(long_name(arg), &text) {
                additions.arguments.push(argument.clone());
            }
            so_far.push(argument);
        }
        check(fit, &so_far).map_err(|why| document.error(entry.span(), why))?;
    }

    warn_of_another_region(call, &additions);
    additions
        .checksums
        .retain(|flag, _| !call.overrides(flag) && !call.replaces_process(flag));
    Ok(additions)
}

impl Call<'_> {
    /// The values of a flag, if it is on the command line.
    fn values(&self, flag: &str) -> Option<Vec<String>> {
        let arg = find(self.command, flag)?;
        is_given(self.given, arg).then(|| raw_values(self.given, arg))
    }

    fn gives(&self, flag: &str) -> bool {
        self.values(flag).is_some()
    }

    /// Whether the command line has this flag or one of its rivals.
    fn overrides(&self, flag: &str) -> bool {
        match RIVALS.into_iter().find(|rivals| rivals.contains(&flag)) {
            Some(rivals) => rivals.iter().any(|rival| self.gives(rival)),
            None => self.gives(flag),
        }
    }

    /// Whether the command line sets this rate of the model, by `--set` or by `--gamma`.
    fn sets_rate(&self, name: &str) -> bool {
        let assignments = self.values("set").unwrap_or_default();
        assignments.iter().any(|text| assigned_name(text) == name)
            || (name == "gamma" && self.gives("gamma"))
    }

    /// Whether the command line chooses another kind of infection process than this flag is for.
    fn replaces_process(&self, flag: &str) -> bool {
        let rivals: &[&str] = match flag {
            "model" | "gamma" | "set" | "free" => &["generation-time", "disease"],
            "generation-time" => &["disease", "model", "gamma", "set"],
            _ => &[],
        };
        rivals.iter().any(|rival| self.gives(rival))
    }

    /// Whether a recipe's value applies: the command has the flag, and leaves its setting open.
    fn takes(&self, flag: &str, value: &str) -> bool {
        if find(self.command, flag).is_none() {
            return false;
        }
        if self.replaces_process(flag) {
            return false;
        }
        match flag {
            "set" => !self.sets_rate(assigned_name(value)),
            "gamma" => !self.sets_rate("gamma"),
            _ => !self.overrides(flag),
        }
    }
}

impl Additions {
    fn has(&self, flag: &str) -> bool {
        let start = format!("--{flag}=");
        self.arguments
            .iter()
            .any(|argument| argument.starts_with(&start))
    }
}

/// The `NAME` of `NAME=VALUE`.
fn assigned_name(assignment: &str) -> &str {
    assignment.split('=').next().unwrap_or_default().trim()
}

/// A command's flag by its long name, which may be spelt with `_`, or by an alias.
fn find<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    let name = key.replace('_', "-");
    command.get_arguments().find(|arg| {
        let aliases = arg.get_visible_aliases().unwrap_or_default();
        long_name(arg) == name || aliases.contains(&name.as_str())
    })
}

/// The flag that a key stands for. A recipe cannot name another recipe.
fn flag_for_key<'a>(fit: &'a Command, key: &str) -> std::result::Result<&'a Arg, String> {
    if let Some(arg) = find(fit, key)
        && long_name(arg) != "recipe"
    {
        return Ok(arg);
    }
    let hint = text::suggestion(key, fit.get_arguments().map(long_name));
    Err(format!(
        "{} is not a flag of `sirfit fit`.{hint} `sirfit fit --help` lists them",
        text::quoted(key)
    ))
}

/// A TOML value as the texts that would follow its flag. A table gives `NAME=VALUE` pairs.
fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::Array(values) => values.iter().flat_map(texts).collect(),
        Value::Table(table) => {
            let mut pairs: Vec<String> = Vec::new();
            for (name, value) in table {
                pairs.extend(texts(value).iter().map(|text| format!("{name}={text}")));
            }
            pairs
        }
        other => vec![plain_text(other)],
    }
}

fn checksums_in(value: &Value) -> Checksums {
    texts(value)
        .iter()
        .filter_map(|pair| pair.split_once('='))
        .map(|(flag, checksum)| (flag.into(), checksum.into()))
        .collect()
}

/// One value of a flag as an argument. A switch that is `false` gives none.
fn argument(document: &Document, arg: &Arg, value: &str) -> Option<String> {
    let flag = long_name(arg);
    if is_switch(arg) && matches!(value, "true" | "false") {
        (value == "true").then(|| format!("--{flag}"))
    } else if is_file(flag, value) {
        Some(format!("--{flag}={}", locate(document, value)))
    } else {
        Some(format!("--{flag}={value}"))
    }
}

/// Parses arguments as `fit` would. An error is the first paragraph of clap's, without the usage.
fn check(fit: &Command, arguments: &[String]) -> std::result::Result<(), String> {
    // With no arguments at all, clap would answer with the help.
    if arguments.is_empty() {
        return Ok(());
    }
    let parser = fit.clone().no_binary_name(true);
    let Err(error) = parser.try_get_matches_from(arguments) else {
        return Ok(());
    };
    let message = error.to_string();
    let cause = message.trim_start_matches("error: ").split("\n\n").next();
    Err(cause.unwrap_or_default().into())
}

/// Warns if the call takes a recipe's numbers for one region to another.
fn warn_of_another_region(call: &Call<'_>, additions: &Additions) {
    if !(call.gives("country") && additions.has("country")) {
        return;
    }
    for flag in REGIONAL_FLAGS {
        if additions.has(flag) {
            output::warn(&format!(
                "--country overrides the recipe's region, but the recipe's {flag} still applies; \
                 for the Poland study's method alone, use --recipe spreadsheet"
            ));
        }
    }
}
