//! `vibro replay`.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressStyle};
use miette::{Result, bail};
use serde_json::{Value, json};
use vibro_devices::settings::Field;
use vibrobit_regs::table::Meaning;

use crate::host::Reading;
use crate::signal::Until;
use crate::simulation::Simulation;
use crate::{output, plot, simulation};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    model: simulation::Args,
    /// Registers to print after each cycle [default: each change of a flag, then the range of each result]
    #[arg(value_name = "NAME", help_heading = None)]
    names: Vec<String>,
    /// Print a line of JSON for each cycle; with no NAME, it holds the results block
    #[arg(long, help_heading = None)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let fields = args.model.device.readable(&args.names)?;
    let mut run = args.model.start(Until::RecordingEnds, None)?;
    let mut view = match (args.json, args.names.is_empty()) {
        (true, _) => View::Json,
        (false, true) => View::Story(Story::new(&fields, run.simulation.as_mut())),
        (false, false) => View::columns(&fields)?,
    };
    let progress = progress_bar(run.duration_s().unwrap_or_default(), matches!(view, View::Story(_)));

    let mut cycles = 0;
    while run.step()? {
        let simulation = &mut run.simulation;
        if std::mem::replace(&mut cycles, simulation.cycles()) != cycles {
            let readings: Vec<Reading> = fields.iter().filter_map(|&field| simulation.reading(field)).collect();
            progress.set_position(simulation.time_s() as u64);
            view.show(simulation.time_s(), &readings, &progress)?;
        }
    }
    progress.finish_and_clear();
    if cycles == 0 {
        bail!("the run ends after {} s, before the first measuring cycle does", run.duration_s().unwrap_or_default());
    }
    if let View::Story(story) = view { story.conclude(run.simulation.as_mut()) } else { Ok(()) }
}

/// A line for each cycle on the same terminal is progress enough.
fn progress_bar(duration_s: f64, is_quiet: bool) -> ProgressBar {
    if !is_quiet && std::io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} s").unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(duration_s as u64).with_style(style)
}

enum View {
    Json,
    Columns,
    Story(Story),
}

impl View {
    fn columns(fields: &[Field]) -> Result<Self> {
        output::line(row("t", fields.iter().map(|field| (field, field.name()))))?;
        Ok(Self::Columns)
    }

    fn show(&mut self, time_s: f64, readings: &[Reading], progress: &ProgressBar) -> Result<()> {
        match self {
            Self::Json => output::json(&json!({ "t": time_s, "values": Reading::object(readings) })),
            Self::Columns => {
                let cells = readings.iter().map(|reading| (&reading.field, reading.text.clone()));
                output::line(row(&format!("{time_s:.2}"), cells))
            }
            Self::Story(story) => {
                let changes = story.note(time_s, readings);
                if changes.is_empty() { Ok(()) } else { progress.suspend(|| output::line(changes.join("\n"))) }
            }
        }
    }
}

/// Rows are printed as they come, so a column's width follows from its name alone.
fn row<'a>(time: &str, cells: impl Iterator<Item = (&'a Field, String)>) -> String {
    const LEAST_WIDTH: usize = 14;
    let cells = cells.map(|(field, text)| format!("{text:0$}", field.name().len().max(LEAST_WIDTH)));
    let cells: Vec<String> = std::iter::once(format!("{time:>8}")).chain(cells).collect();
    cells.join("  ").trim_end().into()
}

/// What happened in a run: flags as they change, and at the end the range of each measurement.
struct Story {
    tracks: std::collections::BTreeMap<Field, Track>,
}

enum Track {
    Flags(Value),
    Measurement { lowest: f64, highest: f64, last: f64, has_gaps: bool },
}

impl Story {
    /// A channel's flags are news once they differ from those at power-up. The module's own are news from the start,
    /// because they may say that nothing can trip.
    fn new(fields: &[Field], simulation: &mut dyn Simulation) -> Self {
        let of_channels =
            fields.iter().filter(|field| field.meaning() != Meaning::Plain && field.name().starts_with("ch"));
        let readings = of_channels.filter_map(|&field| simulation.reading(field));
        Self { tracks: readings.map(|reading| (reading.field, Track::Flags(reading.json))).collect() }
    }

    /// Takes a cycle's readings, and gives a line for each set of flags that has changed.
    fn note(&mut self, time_s: f64, readings: &[Reading]) -> Vec<String> {
        let mut changes = Vec::new();
        for Reading { field, json, text } in readings {
            let value = json.as_f64().unwrap_or(f64::NAN);
            let track = self.tracks.entry(*field).or_insert_with(|| match field.meaning() {
                Meaning::Plain => Track::Measurement { lowest: value, highest: value, last: value, has_gaps: false },
                _ => Track::Flags(0.into()),
            });
            match track {
                Track::Flags(flags) if flags == json => {}
                Track::Flags(flags) => {
                    flags.clone_from(json);
                    changes.push(format!("{time_s:8.2} s  {} = {text}", field.name()));
                }
                Track::Measurement { lowest, highest, last, has_gaps } => {
                    *has_gaps |= value.is_nan();
                    (*lowest, *highest, *last) = (lowest.min(value), highest.max(value), value);
                }
            }
        }
        changes
    }

    /// Leaves out the results that were zero throughout.
    fn conclude(self, simulation: &mut dyn Simulation) -> Result<()> {
        let rows = self.tracks.into_iter().filter_map(|(field, track)| {
            let Track::Measurement { lowest, highest, last, has_gaps } = track else { return None };
            let figures = [lowest, highest, last];
            let unit = simulation.unit(field).unwrap_or_default().into();
            // An overflow may have been higher than the highest number.
            let gaps = if has_gaps { "(some cycles had no valid value)" } else { "" }.into();
            (figures != [0.0; 3] || has_gaps)
                .then(|| [vec![field.name()], figures.map(plot::significant).into(), vec![unit, gaps]].concat())
        });
        output::line("")?;
        output::table(&["result", "lowest", "highest", "last"], rows)
    }
}
