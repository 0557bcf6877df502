//! Waveforms and spectra as lines of plain text.

use std::ops::RangeInclusive;

/// The width of the labels left of a plot.
const MARGIN: usize = 9;

/// The characters of a plot's area, without its labels and axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub(crate) columns: usize,
    pub(crate) rows: usize,
}

impl Size {
    /// With its labels, this fits 80 columns.
    pub(crate) const fn of_rows(rows: usize) -> Self {
        Self { columns: 66, rows }
    }
}

/// Draws the range of the `samples` in each column, over `duration_s`.
pub(crate) fn waveform(samples: &[f32], duration_s: f64, unit: &str, size: Size) -> Vec<String> {
    let ranges = column_ranges(samples, size.columns);
    let top = ranges.iter().map(|range| range.end().max(-range.start())).fold(f32::MIN_POSITIVE, f32::max);
    // Each character holds two half rows.
    let half_row = |value: f32| (((1.0 - value / top) * size.rows as f32) as usize).min(2 * size.rows - 1);
    let cell = |row: usize, range: &RangeInclusive<f32>| {
        let covered = half_row(*range.end())..=half_row(*range.start());
        [' ', '▄', '▀', '█']
            [2 * usize::from(covered.contains(&(2 * row))) + usize::from(covered.contains(&(2 * row + 1)))]
    };
    let area = (0..size.rows).map(|row| ranges.iter().map(|range| cell(row, range)).collect());
    frame(area, [top, -top], unit, duration_s, "s", size)
}

/// Draws the highest of the `lines` in each column, from 0 Hz. Each mark is a frequency and the label to put over it.
pub(crate) fn spectrum(
    lines: &[f32],
    resolution_hz: f64,
    unit: &str,
    marks: &[(f64, &str)],
    size: Size,
) -> Vec<String> {
    const BARS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let ranges = column_ranges(lines, size.columns);
    let top = ranges.iter().map(|range| *range.end()).fold(f32::MIN_POSITIVE, f32::max);
    let cell = |row: usize, range: &RangeInclusive<f32>| {
        let eighths = (range.end() / top * (8 * size.rows) as f32).round() as usize;
        BARS[eighths.saturating_sub(8 * (size.rows - 1 - row)).min(8)]
    };
    let area = (0..size.rows).map(|row| ranges.iter().map(|range| cell(row, range)).collect());
    let span_hz = resolution_hz * lines.len() as f64;
    let mut plot = frame(area, [top, 0.0], unit, span_hz, "Hz", size);

    let mut labels = Labels::new(size.columns);
    for (hz, label) in marks.iter().filter(|(hz, _)| (0.0..span_hz).contains(hz)) {
        let line = ((hz / resolution_hz).round() as usize).min(lines.len() - 1);
        labels.put(((line + 1) * size.columns - 1) / lines.len(), &format!("▾{label}"));
    }
    if !labels.text().is_empty() {
        plot.insert(0, format!("{:MARGIN$} {}", "", labels.text()));
    }
    plot
}

/// The least and the greatest value that falls in each column.
fn column_ranges(values: &[f32], columns: usize) -> Vec<RangeInclusive<f32>> {
    let range = |column: usize| {
        let start = column * values.len() / columns;
        let own = values.get(start..((column + 1) * values.len() / columns).max(start + 1)).unwrap_or(&[0.0]);
        own.iter().copied().fold(f32::INFINITY, f32::min)..=own.iter().copied().fold(f32::NEG_INFINITY, f32::max)
    };
    (0..columns).map(range).collect()
}

fn frame(
    area: impl Iterator<Item = String>,
    [top, bottom]: [f32; 2],
    unit: &str,
    span: f64,
    span_unit: &str,
    size: Size,
) -> Vec<String> {
    let label = |row: usize| match row {
        0 => (significant(top.into()), '┤'),
        _ if row == size.rows - 1 => (significant(bottom.into()), '┤'),
        1 => (unit.to_owned(), '│'),
        _ => (String::new(), '│'),
    };
    let line = |(row, cells): (usize, String)| {
        let (label, axis) = label(row);
        format!("{label:>0$} {axis}{cells}", MARGIN - 1).trim_end().to_owned()
    };
    let mut lines: Vec<String> = area.enumerate().map(line).collect();

    let (mut axis, mut labels) = (vec!['─'; size.columns], Labels::new(size.columns));
    let step = round_step(span * 10.0 / size.columns as f64);
    for value in (0..size.columns).map(|tick| tick as f64 * step).take_while(|&value| value < span) {
        let column = ((value / span * size.columns as f64) as usize).min(size.columns - 1);
        axis[column] = '┬';
        labels.put(column, &significant(value));
    }
    lines.push(format!("{:MARGIN$}└{}", "", String::from_iter(axis)));
    lines.push(format!("{:MARGIN$} {} {span_unit}", "", labels.text()));
    lines
}

/// The least of 1, 2 and 5 times a power of ten that is not below `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter().find(|&step| step >= least).unwrap_or(10.0 * power)
}

/// A number to three significant digits, or whole if it has more.
pub(crate) fn significant(value: f64) -> String {
    match value.abs() {
        ..1e-30 => "0".into(),
        ..1e-4 | 1e7.. => format!("{value:.1e}"),
        100.0.. => format!("{value:.0}"),
        _ => format!("{value:.2e}").parse::<f64>().unwrap_or(value).to_string(),
    }
}

/// A line of labels in which the first to claim a place keeps it.
struct Labels(Vec<char>);

impl Labels {
    fn new(columns: usize) -> Self {
        Self(vec![' '; columns + 1])
    }

    fn put(&mut self, column: usize, label: &str) {
        let end = column + label.chars().count();
        if self.0.get(column.saturating_sub(1)..=end).is_some_and(|room| room.iter().all(|&c| c == ' ')) {
            self.0.splice(column..end, label.chars());
        }
    }

    fn text(&self) -> String {
        String::from_iter(&self.0).trim_end().to_owned()
    }
}
