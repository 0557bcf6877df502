//! `vibro watch`.

mod draw;
mod screen;

use std::io::{self, IsTerminal};
use std::thread;
use std::time::{Duration, Instant};

use miette::{IntoDiagnostic, Result};
use serde_json::{Value, json};

use crate::device::Device;
use crate::host::{Reading, Route};
use crate::output;

/// Keeps a port that is gone, and so fails at once, from being tried without pause.
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    /// Names, groups or globs [default: the front panel; in a stream, the results]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Stream a line of JSON for each measuring cycle
    #[arg(long)]
    json: bool,
    /// Stream CSV, as is done when the output is not a terminal
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Seconds from one reading to the next [default: the module's measuring cycle]
    #[arg(long, value_name = "SECONDS", value_parser = interval)]
    interval: Option<Duration>,
    /// End a stream after this many readings
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    #[command(flatten)]
    route: Route,
}

fn interval(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected 0.001 to 86400 seconds")
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let fields = args.device.readable(&args.names)?;
    let mut host = args.route.open(args.device)?;
    let interval = args.interval.unwrap_or_else(|| host.cycle());
    if args.json || args.csv || args.count.is_some() || !io::stdout().is_terminal() {
        return stream(args, paced(interval, move || host.readings(&fields)));
    }
    let title = format!("{}, unit {}", args.device.map().title(), args.route.link.unit());
    if args.names.is_empty() {
        screen::show(title, interval, paced(interval, move || host.panel().map(draw::View::Panel)))
    } else {
        screen::show(title, interval, paced(interval, move || host.readings(&fields).map(draw::View::List)))
    }
}

/// Calls `poll` every `interval` without end. Ticks that a slow call overran are left out.
fn paced<T>(interval: Duration, mut poll: impl FnMut() -> Result<T>) -> impl Iterator<Item = Result<T>> {
    let mut due = Instant::now();
    std::iter::repeat_with(move || {
        thread::sleep(due.saturating_duration_since(Instant::now()));
        let outcome = poll();
        due = (due + if outcome.is_ok() { interval } else { RETRY_INTERVAL }).max(Instant::now());
        outcome
    })
}

/// While the link is lost there are no lines: a gap cannot be mistaken for a steady value.
fn stream(args: &Args, polls: impl Iterator<Item = Result<Vec<Reading>>>) -> Result<()> {
    let (mut start, mut is_lost, mut count) = (None, false, 0);
    for outcome in polls {
        let readings = match outcome {
            Ok(readings) => readings,
            // A link that never worked is a mistake, not an outage.
            Err(error) if count == 0 => return Err(error),
            Err(error) => {
                if !std::mem::replace(&mut is_lost, true) {
                    output::warning(format!("the link is lost, and is tried again: {error}"));
                }
                continue;
            }
        };
        if std::mem::take(&mut is_lost) {
            output::note("The link is back.");
        }
        let seconds = start.get_or_insert_with(Instant::now).elapsed().as_millis() as f64 / 1e3;
        if args.json {
            output::json(&json!({ "t": seconds, "values": Reading::object(&readings) }))?;
        } else {
            print_csv(count == 0, seconds, &readings)?;
        }
        count += 1;
        if args.count == Some(count) {
            break;
        }
    }
    Ok(())
}

/// An array takes a column for each element.
fn print_csv(with_header: bool, seconds: f64, readings: &[Reading]) -> Result<()> {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => output::csv_text(&output::printable(text)).into_owned(),
        number => number.to_string(),
    };
    let mut columns = vec![("t".to_owned(), seconds.to_string())];
    for Reading { field, json, .. } in readings {
        match json.as_array() {
            Some(items) => {
                columns.extend(items.iter().zip(0..).map(|(item, at)| (format!("{field}[{at}]"), cell(item))));
            }
            None => columns.push((field.name(), cell(json))),
        }
    }
    let (names, cells): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    let mut table = csv::Writer::from_writer(Vec::new());
    with_header
        .then_some(names)
        .into_iter()
        .chain([cells])
        .try_for_each(|row| table.write_record(row))
        .into_diagnostic()?;
    table.flush().into_diagnostic()?;
    output::line(String::from_utf8_lossy(table.get_ref()).trim_end_matches('\n'))
}
