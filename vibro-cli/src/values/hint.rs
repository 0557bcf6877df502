//! Suggestions for names and values that were refused.

use logic_vm::{CompileError, CompileErrorKind, event, matrix, rule};
use miette::{LabeledSpan, Report, miette};
use vibro_devices::settings::{Error, Field};
use vibrobit_regs::table::{Label, Map, Meaning};

/// Longer than any name. Comparing costs the product of the lengths.
const MAX_TYPO_BYTES: usize = 100;

/// "did you mean ...?" with the candidate that `typed` is nearest to, if any is near.
pub(crate) fn did_you_mean(typed: &str, candidates: impl IntoIterator<Item = impl AsRef<str>>) -> Option<String> {
    let typed = Some(typed.to_lowercase()).filter(|typed| !typed.is_empty() && typed.len() <= MAX_TYPO_BYTES)?;
    let allowed = typed.chars().count().div_ceil(3);
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        // A name without its group, or cut short, is no slip of the finger but is as easy to mend.
        let is_part = candidate.ends_with(&format!(".{typed}")) || candidate.starts_with(&typed);
        let is_comparable = candidate.len().abs_diff(typed.len()) <= 2 * allowed;
        let edits = is_comparable.then(|| strsim::osa_distance(&typed, &candidate));
        edits.into_iter().chain(is_part.then_some(allowed.min(2))).min().filter(|&edits| edits <= allowed)
    };
    let near = candidates.into_iter().filter_map(|candidate| Some((distance(candidate.as_ref())?, candidate)));
    near.min_by_key(|&(edits, _)| edits).map(|(_, nearest)| format!("did you mean `{}`?", nearest.as_ref()))
}

/// What to do about `error`.
pub(crate) fn for_error(map: &'static Map, error: &Error) -> Option<String> {
    let listed = || format!("`vibro regs {}` lists the registers", map.name());
    match error {
        Error::UnknownName(name) => {
            let nearest = || did_you_mean(name, map.entries().map(|entry| entry.name()));
            numbering(map, name).or_else(nearest).or_else(|| Some(listed()))
        }
        Error::UnknownLabel { labels, found } => did_you_mean(found.trim_matches('"'), labels.iter().map(Label::name)),
        Error::Range { min, max, .. } => Some(format!("give a value from {min} to {max}")),
        Error::Kind { found, .. } if found.trim_matches('"').replacen(',', ".", 1).parse::<f32>().is_ok() => {
            found.contains(',').then(|| "write a decimal point, not a comma".into())
        }
        Error::NotStored(_) => Some(format!("remove it; {}", listed())),
        _ => None,
    }
}

/// The first and the last of the names that differ from `typed` in their numbers alone.
fn numbering(map: &Map, typed: &str) -> Option<String> {
    let letters = |name: &str| name.to_lowercase().replace(|character: char| character.is_ascii_digit(), "");
    let typed = letters(typed);
    let mut alike = map.entries().map(|entry| entry.name()).filter(|name| letters(name) == typed);
    Some(format!("these go from `{}` to `{}`", alike.next()?, alike.last()?))
}

/// The names that the logic in `field` may use.
pub(crate) fn logic_names(field: Field) -> Vec<String> {
    match (field.meaning(), field.map().name()) {
        (Meaning::Rule, "mk22") => names(rule::Dialect::Mk22.flags()),
        (Meaning::Rule, _) => names(rule::Dialect::Mk32.flags()),
        (Meaning::Matrix, "mk22") => names(matrix::Dialect::Mk22.flags()),
        (Meaning::Matrix, _) => names(matrix::Dialect::Mk11.flags()),
        (Meaning::Event, _) => names(event::Flag::all()),
        _ => Vec::new(),
    }
}

pub(crate) fn names(flags: impl Iterator<Item = impl ToString>) -> Vec<String> {
    flags.map(|flag| flag.to_string()).collect()
}

/// The nearest of `names`, if `error` is an unknown name in `text`.
pub(crate) fn for_compile_error(names: Vec<String>, text: &str, error: &CompileError) -> Option<String> {
    let typed = text.get(error.span()).filter(|_| matches!(error.kind(), CompileErrorKind::UnknownName(_)))?;
    did_you_mean(typed, names)
}

/// `error` with its place in `text`.
pub(crate) fn compile_error(names: Vec<String>, text: &str, error: &CompileError) -> Report {
    let labels = vec![LabeledSpan::underline(error.span())];
    let report = match for_compile_error(names, text, error) {
        Some(help) => miette!(labels = labels, help = help, "{error}"),
        None => miette!(labels = labels, "{error}"),
    };
    // The blank gives an error at the very end something to point at.
    report.with_source_code(quotable(text) + " ")
}

/// Source text to show in an error: the same length, but with no character that would steer a terminal.
pub(crate) fn quotable(text: &str) -> String {
    let mut quotable = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        if character.is_control() && !matches!(character, '\n' | '\t') && !text[at..].starts_with("\r\n") {
            quotable.extend(std::iter::repeat_n('?', character.len_utf8()));
        } else {
            quotable.push(character);
        }
    }
    quotable
}
