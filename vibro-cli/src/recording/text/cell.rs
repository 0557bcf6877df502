//! Cutting a line into cells, and reading a cell as a number or a time of day.

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Char(char),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Separator {
    /// The cells of `line`, trimmed and without their quotes.
    pub(super) fn split(self, line: &str) -> impl Iterator<Item = &str> {
        let mut rest = Some(if self == Self::Blanks { line.trim() } else { line });
        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(|c| c == ' ' || c == '\t' && self == Self::Blanks);
            let quoted = quoted_len(text);
            let end = text[quoted..].find(|c| self.is(c)).map(|at| quoted + at);
            rest = end.map(|end| &text[end + 1..]);
            let cell = text[..end.unwrap_or(text.len())].trim();
            Some(cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).map_or(cell, str::trim))
        })
    }

    fn is(self, c: char) -> bool {
        match self {
            Self::Char(separator) => c == separator,
            Self::Blanks => c == ' ' || c == '\t',
        }
    }
}

/// The length of the quoted text that `text` opens with, in which a doubled quote stands for one.
fn quoted_len(text: &str) -> usize {
    let mut len = 0;
    while let Some(inner) = text[len..].strip_prefix('"').and_then(|inner| inner.find('"')) {
        len += inner + 2;
    }
    len
}

/// A finite number with a decimal point or a decimal comma.
pub(super) fn number(cell: &str) -> Option<f64> {
    let respelled = || cell.replace(',', ".").replace('−', "-").parse();
    cell.parse().or_else(|_| respelled()).ok().filter(|number: &f64| number.is_finite())
}

/// The seconds since midnight of `12:30:01.5`, alone or after a date.
pub(super) fn time_of_day(cell: &str) -> Option<f64> {
    let (before, rest) = cell.split_once(':')?;
    let (minutes, rest) = rest.split_once(':')?;
    let hours = before.rsplit([' ', 'T']).next()?;
    let seconds = rest.split(['Z', '+', '-', ' ']).next()?;
    let whole = |text: &str| text.parse::<u8>().ok().map(f64::from);
    Some(whole(hours)? * 3600.0 + whole(minutes)? * 60.0 + number(seconds)?)
}

pub(super) fn is_value(cell: &str) -> bool {
    number(cell).or_else(|| time_of_day(cell)).is_some()
}

/// Whether a cell stands where a number was meant: a marker of a missing value, or a number with a slip in it.
pub(super) fn is_spoilt(cell: &str) -> bool {
    const MARKERS: [&str; 10] = ["nan", "inf", "infinity", "n/a", "na", "null", "none", "error", "overload", "ovl"];
    let bare = cell.trim_start_matches(['+', '-']);
    let strays = bare.chars().filter(|c| !c.is_ascii_digit()).count();
    MARKERS.iter().any(|marker| bare.eq_ignore_ascii_case(marker))
        || cell.starts_with('#') && (cell == "#N/A" || cell.ends_with(['!', '?']) && !cell.contains(' '))
        || bare.starts_with(|c: char| c.is_ascii_digit()) && bare.contains(['.', ',']) && strays <= 3 && !is_date(bare)
}

/// Whether a cell was meant as a number, however it is dressed: `(1.5)`, `1 234,5`, `0.2 g`.
pub(super) fn is_meant_as_number(cell: &str) -> bool {
    let bare = cell.trim_start_matches(['(', '+', '-', '−']);
    let is_date = is_date(bare) || bare.matches(['-', '/']).count() == 2;
    is_value(cell) || is_spoilt(cell) || bare.starts_with(char::is_numeric) && !is_date
}

fn is_date(cell: &str) -> bool {
    matches!(cell.split('.').map(str::len).collect::<Vec<_>>()[..], [2, 2, 4] | [4, 2, 2])
}

/// Reads one column's numbers. The first decimal mark binds the rest, so that 1,234 among 5.6 is an error.
#[derive(Default)]
pub(super) struct Numbers {
    mark: Option<u8>,
}

impl Numbers {
    pub(super) fn parse(&mut self, cell: &str) -> Result<f64, &'static str> {
        let number = number(cell).ok_or("is not a number")?;
        match cell.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            Some(mark) if *self.mark.get_or_insert(mark) != mark => Err("has another decimal mark than the rows above"),
            _ => Ok(number),
        }
    }
}
