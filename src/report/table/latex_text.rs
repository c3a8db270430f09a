//! Any text as LaTeX that every engine can set.
//!
//! XeLaTeX and LuaLaTeX get the text as it is. pdflatex stops at a character that its fonts lack,
//! so it gets Latin letters in their place: `Athena` for `Αθήνα`.

use deunicode::deunicode;

use crate::text::one_line;

/// Only the Unicode engines have this primitive.
const IF_UNICODE: &str = r"\ifdefined\Umathchar";

/// The letters among the first 384 of Unicode that the T1 encoding lacks.
const NOT_IN_T1: &str = "ĦħĸĿŀŉŦŧſ";
/// What it has beyond them.
const ALSO_IN_T1: &str = "ȘșȚț‘’‚“”„‹›…—€";

/// Signs that mathematics has.
const SIGNS: [(char, &str); 12] = [
    ('≥', "geq"),
    ('≤', "leq"),
    ('≠', "neq"),
    ('≈', "approx"),
    ('∞', "infty"),
    ('→', "rightarrow"),
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('μ', "mu"),
    ('σ', "sigma"),
];

/// What pdflatex needs for a character.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Nothing,
    /// The T2A encoding.
    Cyrillic,
    StandIn,
}

pub(super) fn escaped(text: &str) -> String {
    let chars: Vec<char> = one_line(text).chars().collect();
    let mut out = String::new();
    for run in chars.chunk_by(|a, b| need(*a) == need(*b)) {
        let own: String = run.iter().collect();
        out += &match need(run[0]) {
            Need::Nothing => plain(&own),
            Need::Cyrillic => format!(
                r"{{{IF_UNICODE}{{{own}}}\else\ifcsname T@T2A\endcsname\fontencoding{{T2A}}\selectfont {own}\else {}\fi\fi}}",
                stand_in(&own)
            ),
            Need::StandIn => match SIGNS.iter().find(|(sign, _)| *run == [*sign]) {
                Some((_, name)) => format!(r"$\{name}$"),
                None => format!(r"{{{IF_UNICODE}{{{own}}}\else {}\fi}}", stand_in(&own)),
            },
        };
    }
    out
}

fn need(c: char) -> Need {
    match c {
        ' '..='\u{17f}' if !NOT_IN_T1.contains(c) => Need::Nothing,
        _ if c == '\u{2013}' || ALSO_IN_T1.contains(c) => Need::Nothing,
        'Ѐ'..='џ' | 'Ґ' | 'ґ' => Need::Cyrillic,
        _ => Need::StandIn,
    }
}

fn stand_in(text: &str) -> String {
    plain(one_line(&deunicode(text)).trim())
}

/// Text in which only LaTeX's own special characters need care.
fn plain(text: &str) -> String {
    text.chars().map(escaped_char).collect()
}

fn escaped_char(c: char) -> String {
    match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // After a line break, these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\u{2013}' => "--".into(),
        _ => c.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn what_pdflatex_lacks_gets_a_stand_in() {
        assert_eq!(escaped("Łódź ≥65"), r"Łódź $\geq$65");
        assert_eq!(escaped("Nội"), r"N{\ifdefined\Umathchar{ộ}\else o\fi}i");
        assert_eq!(
            escaped("北京"),
            r"{\ifdefined\Umathchar{北京}\else Bei Jing\fi}"
        );
    }
}
