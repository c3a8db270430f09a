//! Fuzzes the parser that the variable `PARSER` names.
#![no_main]

use std::sync::LazyLock;

use sirfit::fuzzing;

static PARSER: LazyLock<fn(&[u8])> = LazyLock::new(|| match std::env::var("PARSER").as_deref() {
    Ok("table") => fuzzing::table,
    Ok("dates") => fuzzing::dates,
    Ok("recipe") => fuzzing::recipe,
    Ok("model") => fuzzing::model,
    Ok("scenario") => fuzzing::scenario,
    _ => panic!("set PARSER to table, dates, recipe, model or scenario"),
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| PARSER(bytes));
