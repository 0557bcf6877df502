//! Delimited text, as instruments, spreadsheets and scripts save it.

mod cell;
mod heading;
mod layout;
mod lines;

use std::sync::Arc;

use self::cell::Numbers;
pub(super) use self::heading::{is_rate_name, is_time_name};
use self::layout::{Column, Course, Layout};
use self::lines::Lines;
use super::clock::Clock;
use super::error::quoted;
use super::request::Choice;
use super::{BLOCK, Channel, Error, Input, Pass, Request, Result, Source};

const DAY_S: f64 = 86_400.0;

pub(super) fn open(input: &Input, request: &mut Request) -> Result<Channel> {
    let layout = Arc::new(Layout::detect(input)?);
    let cells_of = |column: &Column| Cells { input: input.clone(), layout: layout.clone(), index: column.index };
    let (axes, signals): (Vec<&Column>, Vec<&Column>) =
        layout.columns.iter().partition(|column| is_axis(column, &layout));
    if signals.is_empty() {
        return Err(Error::invalid("the table has times, but no column of samples"));
    }
    let choice = |column: &&Column| {
        let names = [&column.heading.full, &column.heading.name].into_iter().filter(|name| !name.is_empty());
        Choice { number: column.index + 1, names: names.cloned().collect(), example: Some(column.first_cell.clone()) }
    };
    let signal = signals[request.choose(&signals.iter().map(choice).collect::<Vec<_>>())?];

    // A column in a unit of time is the best witness; a bare count may be an index.
    let time = (axes.iter().find(|axis| axis.heading.seconds().is_some()))
        .or_else(|| axes.iter().find(|axis| axis.heading.is_time() || axis.course != Course::Counting));
    let rate_hz = time.map_or(Ok(None), |time| timed_rate(&cells_of(time), time, request))?;
    if rate_hz.is_none() {
        note_empty_line(&cells_of(signal), request)?;
    }
    let name = Some(signal.heading.name.clone()).filter(|name| !name.is_empty());
    Ok(Channel {
        name: name.unwrap_or_else(|| format!("column {}", signal.index + 1)),
        unit: signal.heading.unit.clone(),
        rate_hz: rate_hz.or(layout.stated_rate_hz),
        source: Box::new(cells_of(signal)),
    })
}

/// Whether a column holds times or row numbers: it says so, or it leads the table and only rises.
fn is_axis(column: &Column, layout: &Layout) -> bool {
    let mut leading =
        layout.columns[..layout.columns.len() - 1].iter().take_while(|other| other.course != Course::Other);
    match column.course {
        Course::TimeOfDay => true,
        _ if column.heading.is_time() => true,
        _ => !column.heading.has_signal_unit() && leading.any(|other| other.index == column.index),
    }
}

fn timed_rate(times: &Cells, column: &Column, request: &mut Request) -> Result<Option<f64>> {
    let is_time_of_day = column.course == Course::TimeOfDay;
    let unit_s = if is_time_of_day { Some(1.0) } else { column.heading.seconds() };
    let (mut rows, mut numbers, mut clock) = (times.rows()?, Numbers::default(), Clock::new("line"));
    let mut previous: Option<f64> = None;
    let mut parse = |text: &str| {
        if !is_time_of_day {
            return Ok(numbers.parse(text)? * unit_s.unwrap_or(1.0));
        }
        let time = cell::time_of_day(text).ok_or("is not a time of day")?;
        let midnights = previous.map_or(0.0, |previous| ((previous - time) / DAY_S).round());
        Ok(*previous.insert(time + midnights * DAY_S))
    };
    while let Some((line, seconds)) = rows.next(&mut parse)? {
        clock.push(seconds, line);
    }
    let rate_hz = request.excuse(clock.rate_hz())?;
    if unit_s.is_some() {
        return Ok(rate_hz);
    }
    // Whole numbers without a unit are as likely milliseconds or ticks, and a slow rate hints at the same.
    let rate_hz = rate_hz.filter(|_| column.course != Course::Counting);
    if let Some(slow @ ..200.0) = rate_hz.filter(|_| !request.has_rate()) {
        let option = request.option("rate", "HZ");
        request.note(format!("the times have no unit; as seconds they give {slow} Hz, and {option} overrides that"));
    }
    Ok(rate_hz)
}

/// Without times, an empty line among the rows may be a lost sample.
fn note_empty_line(cells: &Cells, request: &mut Request) -> Result<()> {
    let (mut lines, mut empty) = (Lines::new(&cells.input)?, None);
    while let Some((number, line)) = lines.next()? {
        match (layout::is_blank(line), empty) {
            (true, None) if number > cells.layout.first_line => empty = Some(number),
            (false, Some(empty)) => {
                request.note(format!("line {empty} is empty; the rows around it are taken as consecutive"));
                break;
            }
            _ => {}
        }
    }
    Ok(())
}

/// One column of the table.
#[derive(Clone)]
struct Cells {
    input: Input,
    layout: Arc<Layout>,
    index: usize,
}

impl Cells {
    fn rows(&self) -> Result<Rows> {
        Ok(Rows { lines: Lines::new(&self.input)?, cells: self.clone() })
    }
}

impl Source for Cells {
    fn start(&self) -> Result<Box<dyn Pass>> {
        Ok(Box::new(Values { rows: self.rows()?, numbers: Numbers::default() }))
    }
}

struct Rows {
    cells: Cells,
    lines: Lines,
}

impl Rows {
    /// The line of the next row, and what `parse` makes of our cell in it.
    fn next(&mut self, parse: impl FnOnce(&str) -> Result<f64, &'static str>) -> Result<Option<(u64, f64)>> {
        let (layout, column) = (&self.cells.layout, self.cells.index + 1);
        let needed = layout.needed;
        while let Some((line, text)) = self.lines.next()? {
            if line < layout.first_line || layout::is_blank(text) || text.starts_with("# ") {
                continue;
            }
            let (mut ours, mut count, mut filled) = ("", 0, 0);
            for cell in layout.separator.split(text) {
                count += 1;
                ours = if count == column { cell } else { ours };
                filled = if cell.is_empty() { filled } else { count };
            }
            let problem = match parse(ours) {
                _ if count < needed => {
                    format!("{} has {count} of {needed} cells; is the file truncated?", quoted(text))
                }
                _ if filled > layout.width => format!("{} has {filled} cells, not {}", quoted(text), layout.width),
                Ok(value) => return Ok(Some((line, value))),
                Err(_) if ours.is_empty() => format!("column {column} is empty"),
                Err(problem) => format!("{} in column {column} {problem}", quoted(ours)),
            };
            return Err(Error::Line { line, problem });
        }
        Ok(None)
    }
}

struct Values {
    rows: Rows,
    numbers: Numbers,
}

impl Pass for Values {
    fn read(&mut self, block: &mut Vec<f64>) -> Result<()> {
        while block.len() < BLOCK
            && let Some((_, value)) = self.rows.next(|cell| self.numbers.parse(cell))?
        {
            block.push(value);
        }
        Ok(())
    }
}
