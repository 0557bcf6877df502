//! The panel as lines of text. Whatever colour says, the characters say too.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};

use crate::host::Reading;
use crate::host::panel::{Gauge, Lamp, Panel};
use crate::output::printable;
use crate::plot::{round_step, significant};

const TREND_LENGTH: usize = 20;
const TREND_LEVELS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// The width of the number at each end of a bar.
const LABEL_WIDTH: usize = 7;

/// What one poll brought.
pub(super) enum View {
    Panel(Panel),
    List(Vec<Reading>),
}

/// Why what is shown is not the present.
#[derive(Clone, Copy)]
pub(super) struct Stale<'a> {
    pub(super) age: Duration,
    pub(super) cause: Option<&'a str>,
}

/// The last view, and the values before it.
pub(super) struct Display {
    title: String,
    view: View,
    trends: HashMap<String, VecDeque<f32>>,
}

impl Display {
    pub(super) fn new(title: String, first: View) -> Self {
        let mut display = Self { title, view: View::List(Vec::new()), trends: HashMap::new() };
        display.push(first);
        display
    }

    pub(super) fn push(&mut self, view: View) {
        let numbers: Vec<(String, f32)> = match &view {
            View::Panel(panel) => panel.gauges.iter().map(|gauge| (gauge.name.clone(), gauge.value)).collect(),
            View::List(readings) => (readings.iter().filter(|reading| reading.json.is_f64()))
                .filter_map(|reading| Some((reading.field.name(), reading.json.as_f64()? as f32)))
                .collect(),
        };
        for (name, value) in numbers {
            let trend = self.trends.entry(name).or_default();
            trend.push_back(value);
            trend.drain(..trend.len().saturating_sub(TREND_LENGTH));
        }
        self.view = view;
    }

    pub(super) fn lines(&self, width: usize, stale: Option<Stale<'_>>) -> Vec<Line<'static>> {
        let freshness =
            stale.map_or("live".green(), |stale| format!("STALE for {} s", stale.age.as_secs()).red().reversed());
        let cause = stale.map(|stale| stale.cause.unwrap_or("waiting for the module")).unwrap_or_default();
        let head = [
            Line::from(vec![self.title.clone().bold(), "  ".into(), freshness, "  q quits".dim()]),
            printable(cause).into_owned().red().into(),
        ];
        let body = match &self.view {
            View::Panel(panel) => self.panel(panel, width, stale.is_some()),
            View::List(readings) => self.list(readings),
        };
        let grey = |line: Line<'static>| if stale.is_some() { line.to_string().dark_gray().into() } else { line };
        head.into_iter().chain(body.into_iter().map(grey)).collect()
    }

    fn list(&self, readings: &[Reading]) -> Vec<Line<'static>> {
        let width = readings.iter().map(|reading| reading.field.name().len()).max().unwrap_or(0);
        let line =
            |Reading { field, text, .. }: &Reading| format!("{field:width$}  {text:20}  {}", self.trend(&field.name()));
        readings.iter().map(|reading| line(reading).into()).collect()
    }

    fn panel(&self, panel: &Panel, width: usize, is_stale: bool) -> Vec<Line<'static>> {
        let mut lines = lamps(&panel.lamps, width);
        lines.push(printable(&panel.warnings.join(", ")).into_owned().yellow().bold().into());
        for gauge in &panel.gauges {
            let bar_width = width.saturating_sub(2 * LABEL_WIDTH + TREND_LENGTH + 4).clamp(10, 80);
            let mut bar = bar(gauge, bar_width);
            bar.push_span(self.trend(&gauge.name).cyan());
            lines.extend([heading(gauge, is_stale), bar]);
        }
        if panel.gauges.is_empty() {
            lines.push("No channel is switched on.".into());
        }
        lines
    }

    /// The last values, scaled to their own spread but not so far that noise looks like a change.
    fn trend(&self, name: &str) -> String {
        let values = self.trends.get(name).into_iter().flatten();
        let (least, most) = values.clone().fold((f32::MAX, f32::MIN), |(least, most), &x| (least.min(x), most.max(x)));
        let spread = (most - least).max(0.1 * most.abs()).max(f32::MIN_POSITIVE);
        let level = |value: f32| TREND_LEVELS[(((value - least) / spread * 7.0).round() as usize).min(7)];
        values.map(|&value| if value.is_finite() { level(value) } else { '?' }).collect()
    }
}

fn lamps(lamps: &[Lamp], width: usize) -> Vec<Line<'static>> {
    let mut lines = vec![Line::default()];
    for Lamp { name, is_lit } in lamps {
        let name = printable(name);
        let lamp = if *is_lit { format!("●{name} ").red().bold() } else { format!("○{name} ").dim() };
        match lines.last_mut() {
            Some(line) if line.width() + lamp.width() <= width => line.push_span(lamp),
            _ => lines.push(lamp.into()),
        }
    }
    lines
}

fn colour(gauge: &Gauge) -> Color {
    match (gauge.faults.is_empty(), gauge.marks.iter().any(|mark| mark.is_tripped)) {
        (_, true) => Color::Red,
        (false, _) => Color::Yellow,
        (true, false) => Color::Green,
    }
}

fn heading(gauge: &Gauge, is_stale: bool) -> Line<'static> {
    let name = printable(&format!("{} {}", gauge.name, gauge.description)).into_owned();
    let decimals = (3.0 - gauge.value.abs().max(1.0).log10().floor()).max(0.0) as usize;
    let value = format!("{:>9.decimals$} {:8}", gauge.value, printable(&gauge.unit));
    let tripped = gauge.marks.iter().filter(|mark| mark.is_tripped).map(|mark| format!("tripped at {}", mark.level));
    let flags: Vec<_> =
        is_stale.then(|| "stale".into()).into_iter().chain(gauge.faults.clone()).chain(tripped).collect();
    Line::from(vec![format!("{name:22}").bold(), value.bold(), flags.join(", ").fg(colour(gauge))])
}

/// The gauge's own range, or round ends that hold its value and its marks.
fn ends(gauge: &Gauge) -> (f32, f32) {
    if gauge.range.start() != gauge.range.end() {
        return (*gauge.range.start(), *gauge.range.end());
    }
    let shown = gauge.marks.iter().map(|mark| mark.level).chain([gauge.value]).filter(|value| value.is_finite());
    let round = |reach: f32| if reach > 0.0 { round_step(f64::from(reach) * 1.05) as f32 } else { 0.0 };
    let (bottom, top) = shown.fold((0.0_f32, 0.0_f32), |(least, most), value| (least.min(value), most.max(value)));
    if bottom == top { (0.0, 1.0) } else { (0.0 - round(-bottom), round(top)) }
}

fn bar(gauge: &Gauge, width: usize) -> Line<'static> {
    let (bottom, top) = ends(gauge);
    let column = |value: f32| ((value - bottom) / (top - bottom) * width as f32).clamp(0.0, width as f32);
    let filled = column(gauge.value).round() as usize;
    let mut cells: Vec<Span<'_>> =
        (0..width).map(|at| if at < filled { "█".fg(colour(gauge)) } else { "·".dark_gray() }).collect();
    for mark in &gauge.marks {
        cells[(column(mark.level) as usize).min(width - 1)] =
            if mark.is_tripped { "!".red().bold() } else { "|".bold() };
    }
    let [bottom, top] = [bottom, top].map(|end| significant(end.into()));
    cells.insert(0, format!("{bottom:>LABEL_WIDTH$} ").dim());
    cells.push(format!(" {top:LABEL_WIDTH$} ").dim());
    cells.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::panel::Mark;

    fn view(value: f32) -> View {
        let marks = [5.0, 15.0].map(|level| Mark { level, is_tripped: value > level }).into();
        let (name, description, unit) = ("ch1".into(), "\x1b[2J".into(), "mm/s".into());
        let gauge = Gauge { name, description, value, unit, range: 0.0..=20.0, marks, faults: Vec::new() };
        let lamps = vec![Lamp { name: "1".into(), is_lit: true }, Lamp { name: "2".into(), is_lit: false }];
        View::Panel(Panel { gauges: vec![gauge], lamps, warnings: vec!["RELAYS BLOCKED".into()] })
    }

    fn text(display: &Display, width: usize, stale: Option<Stale<'_>>) -> Vec<String> {
        display.lines(width, stale).iter().map(ToString::to_string).collect()
    }

    #[test]
    fn the_panel_says_all_without_colour() {
        let mut display = Display::new("MK32".into(), view(0.0));
        display.push(view(10.0));
        let expected = [
            "MK32  STALE for 3 s  q quits",
            "no reply",
            "●1 ○2 ",
            "RELAYS BLOCKED",
            "ch1 \\u{1b}[2J             10.00 mm/s    stale, tripped at 5",
            "      0 █████!████·····|···· 20      ▁█",
        ];
        assert_eq!(text(&display, 58, Some(Stale { age: Duration::from_secs(3), cause: Some("no reply") })), expected);
    }

    #[test]
    fn any_value_can_be_drawn_at_any_width() {
        for value in [f32::NAN, f32::INFINITY, f32::MIN, f32::MAX, f32::MIN_POSITIVE] {
            let display = Display::new(String::new(), view(value));
            assert!([0, 80, 9999].iter().all(|&width| text(&display, width, None).len() >= 6));
        }
    }
}
