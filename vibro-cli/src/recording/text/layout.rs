//! Finds the table in the first lines of a text file: its separator, its columns and its first row.

use super::cell::{self, Separator};
use super::heading::{self, Heading};
use super::lines::Lines;
use crate::recording::error::quoted;
use crate::recording::{Error, Input, Result};

/// The table must begin within this many lines that are not empty, and within this many bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 22;

/// The last lines of the head, which are taken to be typical of the table.
const TYPICAL_LINES: usize = 200;

#[derive(Debug)]
pub(super) struct Layout {
    pub(super) separator: Separator,
    pub(super) first_line: u64,
    /// The columns that hold numbers, or were meant to: one that cannot be read must not vanish from the choices.
    pub(super) columns: Vec<Column>,
    /// The fewest cells that a row may have.
    pub(super) needed: usize,
    /// The most cells that a row may fill.
    pub(super) width: usize,
    pub(super) stated_rate_hz: Option<f64>,
}

#[derive(Debug)]
pub(super) struct Column {
    pub(super) index: usize,
    pub(super) heading: Heading,
    pub(super) course: Course,
    pub(super) first_cell: String,
}

/// How a column's first values run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Course {
    /// `12:30:01.5`
    TimeOfDay,
    /// Up in whole numbers: an index, or time in some unit.
    Counting,
    Rising,
    Other,
}

struct Row<'a> {
    number: u64,
    line: &'a str,
    /// Without the empty ones at the end.
    cells: Vec<&'a str>,
}

impl Layout {
    pub(super) fn detect(input: &Input) -> Result<Self> {
        let head = head(input)?;
        let separator = separator(&head);
        let rows: Vec<Row> = head.iter().map(|(number, line)| Row::new(*number, line, separator)).collect();
        let typical: Vec<&Row> = rows.iter().rev().filter(|row| row.has_value()).take(TYPICAL_LINES).collect();
        let is_usual = |test: &dyn Fn(&Row) -> bool| 2 * typical.iter().filter(|row| test(row)).count() > typical.len();
        let widest = typical.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let numeric: Vec<usize> =
            (0..widest).filter(|&index| is_usual(&|row| cell::is_value(row.cell(index)))).collect();
        let width = (0..widest).take_while(|&index| is_usual(&|row| row.cells.len() > index)).count();

        let is_whole = |row: &Row| !row.is_comment() && numeric.iter().all(|&index| cell::is_value(row.cell(index)));
        let first_whole = rows.iter().position(is_whole).filter(|_| !numeric.is_empty());
        let start = first_row(&rows, first_whole.ok_or_else(|| no_table(&rows))?, &numeric)?;
        let (above, table) = rows.split_at(start);
        let needed = numeric[numeric.len() - 1] + 1;
        let headings = headings(above, separator, width, needed);
        let is_meant = |index: &usize| is_usual(&|row| cell::is_meant_as_number(row.cell(*index)));
        let column = |index: usize| Column {
            index,
            heading: headings.get(index).cloned().unwrap_or_default(),
            first_cell: table[0].cell(index).into(),
            course: course(table, index),
        };
        Ok(Self {
            separator,
            first_line: table[0].number,
            columns: (0..width).filter(is_meant).map(column).collect(),
            needed,
            width: width.max(headings.len()),
            stated_rate_hz: above.iter().find_map(|row| heading::stated_rate(row.line)),
        })
    }
}

impl<'a> Row<'a> {
    fn new(number: u64, line: &'a str, separator: Separator) -> Self {
        let mut cells: Vec<&str> = separator.split(line).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Self { number, line, cells }
    }

    fn cell(&self, index: usize) -> &'a str {
        self.cells.get(index).copied().unwrap_or("")
    }

    fn has_value(&self) -> bool {
        self.cells.iter().any(|cell| cell::is_value(cell))
    }

    fn is_comment(&self) -> bool {
        self.line.starts_with(['#', '%']) && !cell::is_spoilt(self.cell(0))
    }

    /// `time,1,2,3`, or the `,0,1` of pandas.
    fn numbers_its_columns(&self) -> bool {
        let counts_from = |first: usize| self.cells.iter().skip(1).zip(first..).all(|(cell, n)| *cell == n.to_string());
        let first = self.cell(0);
        self.cells.len() > 1 && !cell::is_value(first) && !cell::is_spoilt(first) && (counts_from(0) || counts_from(1))
    }
}

pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"'))
}

fn head(input: &Input) -> Result<Vec<(u64, String)>> {
    let (mut lines, mut head, mut bytes) = (Lines::new(input)?, Vec::new(), 0);
    while head.len() < HEAD_LINES
        && bytes < HEAD_BYTES
        && let Some((number, line)) = lines.next()?
    {
        if !is_blank(line) {
            bytes += line.len();
            head.push((number, line.to_owned()));
        }
    }
    Ok(head)
}

fn separator(head: &[(u64, String)]) -> Separator {
    let has_digit = |line: &&str| line.contains(|c: char| c.is_ascii_digit());
    let lines = || head.iter().map(|(_, line)| line.as_str());
    let typical: Vec<&str> = lines().rev().filter(has_digit).take(TYPICAL_LINES).collect();
    let divides = |&c: &char| {
        2 * typical.iter().filter(|line| Separator::Char(c).split(line).nth(1).is_some()).count() > typical.len()
    };
    match ['\t', ';', '|', ','].into_iter().find(divides) {
        Some(',') if !commas_are_decimal(lines()) => Separator::Char(','),
        Some(c) if c != ',' => Separator::Char(c),
        _ => Separator::Blanks,
    }
}

/// Whether `0,25` is one number. Two columns of whole numbers can look the same, so it takes some sign of it.
fn commas_are_decimal<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let (mut heading, mut rows, mut decimal_rows, mut has_sign) = (None, 0, 0, false);
    for line in lines {
        if !line.trim_start().starts_with(|c: char| c.is_ascii_digit() || "+-−".contains(c)) {
            heading = if rows == 0 { Some(line) } else { heading };
            continue;
        }
        rows += 1;
        let words: Vec<&str> = line.split_whitespace().collect();
        if words.iter().all(|word| cell::number(word).is_some() && !word.ends_with(',') && !word.starts_with(',')) {
            decimal_rows += 1;
            let fraction = line.split_once(',').map_or("", |(_, fraction)| fraction.trim());
            // No whole number is written 05 or -0, and none with an exponent.
            has_sign |= words.len() > 1
                || words[0].starts_with("-0,")
                || fraction.len() > 1 && (fraction.starts_with('0') || fraction.contains(['e', 'E']));
        }
    }
    let names_one_column = heading.is_some_and(|line| !line.contains(','));
    10 * decimal_rows > 9 * rows && (has_sign || names_one_column && rows < 100)
}

/// Moves the table's start up from its first sound row over damaged ones, which must not pass for a title.
fn first_row(rows: &[Row], mut start: usize, numeric: &[usize]) -> Result<usize> {
    while let Some((row, earlier)) = rows[..start].split_last() {
        let cells = || numeric.iter().map(|&index| (index, row.cell(index)));
        if row.is_comment() || row.numbers_its_columns() || heading::stated_rate(row.line).is_some() {
            break;
        }
        let word = cells().find(|(_, cell)| !cell.is_empty() && !cell::is_value(cell) && !cell::is_spoilt(cell));
        let fits = row.cells.len() == rows[start].cells.len();
        let is_under_names =
            earlier.last().is_some_and(|names| names.cells.len() == row.cells.len() && !names.has_value());
        match word {
            None if cells().any(|(_, cell)| !cell.is_empty()) => start -= 1,
            Some((index, word))
                if fits && row.has_value() && (is_under_names || cell::is_value(row.cell(numeric[0]))) =>
            {
                let problem = format!("{} in column {} is not a number", quoted(word), index + 1);
                return Err(Error::Line { line: row.number, problem });
            }
            _ => break,
        }
    }
    Ok(start)
}

/// The headings in the rows `above` a table of `width` cells, of which the first `needed` reach its last number.
fn headings(above: &[Row], separator: Separator, width: usize, needed: usize) -> Vec<Heading> {
    let mut rows = (above.iter().rev())
        .filter(|row| row.line.contains(char::is_alphanumeric) && heading::stated_rate(row.line).is_none())
        .map(|row| heading_cells(row, separator, width));
    let Some(last) = rows.next() else { return Vec::new() };
    let units = last.iter().filter(|cell| heading::is_unit(cell)).count();
    let is_unit_row = units > 0 && 2 * units + 1 >= last.iter().filter(|cell| !cell.is_empty()).count();
    if is_unit_row && let Some(names) = rows.next().filter(|names| names.len() >= needed) {
        let mut headings: Vec<Heading> = names.iter().map(|name| Heading::parse(name)).collect();
        for (heading, unit) in headings.iter_mut().zip(&last).filter(|(_, unit)| !unit.is_empty()) {
            heading.unit = Some(heading::bare_unit(unit).to_owned());
        }
        return headings;
    }
    if last.len() >= needed { last.iter().map(|cell| Heading::parse(cell)).collect() } else { Vec::new() }
}

fn heading_cells(row: &Row, separator: Separator, width: usize) -> Vec<String> {
    let line = row.line.trim_start_matches(['#', '%']);
    let mut cells: Vec<String> = Row::new(row.number, line, separator).cells.into_iter().map(str::to_owned).collect();
    if separator == Separator::Blanks && cells.len() > width {
        if width == 1 {
            return vec![cells.join(" ")];
        }
        // `Time [s]  Accel [g]` is two headings. Words that still do not fit the columns are a title.
        cells.dedup_by(|cell, name| {
            let is_unit = cell.starts_with(['[', '(']);
            if is_unit {
                *name = format!("{name} {cell}");
            }
            is_unit
        });
        if cells.len() != width {
            cells = line.split("  ").map(|cell| cell.trim().to_owned()).filter(|cell| !cell.is_empty()).collect();
            cells.truncate(if cells.len() == width { width } else { 0 });
        }
    }
    cells
}

fn course(table: &[Row], index: usize) -> Course {
    if table.iter().any(|row| cell::time_of_day(row.cell(index)).is_some()) {
        return Course::TimeOfDay;
    }
    let values: Vec<f64> = table.iter().filter_map(|row| cell::number(row.cell(index))).collect();
    let steps = |test: fn(f64) -> bool| values.windows(2).filter(|pair| test(pair[1] - pair[0])).count();
    // A few steps back are faults for the clock to report, not signs of a signal.
    let (rises, falls) = (steps(|step| step > 0.0), steps(|step| step < 0.0));
    if rises < 3 + 20 * falls {
        Course::Other
    } else if values.iter().all(|value| value.fract() == 0.0) {
        Course::Counting
    } else {
        Course::Rising
    }
}

fn no_table(rows: &[Row]) -> Error {
    match rows.last() {
        None => Error::invalid("the file holds only empty lines"),
        Some(last) => Error::invalid(format!(
            "found no table of numbers up to line {}, which reads {}",
            last.number,
            quoted(last.line)
        )),
    }
}
