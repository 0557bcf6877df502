//! A chart as inline SVG. Its looks are left to the page's style sheet.

use std::fmt::{self, Display};
use std::ops::Range;

use super::report::Escaped;
use super::summary::Mark;
use crate::plot::{round_step, significant};

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 280.0;
const AREA_X: Range<f64> = 76.0..940.0;
const AREA_Y: Range<f64> = 46.0..236.0;

/// The rows above the area in which the labels of marks find room, and what a character takes there.
const LABEL_ROWS: usize = 3;
const LABEL_HEIGHT: f64 = 14.0;
const CHARACTER_WIDTH: f64 = 6.8;

pub(super) struct Chart<'a> {
    pub(super) title: &'a str,
    /// Evenly spaced, from 0 to `span`.
    pub(super) values: &'a [f32],
    pub(super) span: f64,
    pub(super) x_label: &'a str,
    pub(super) y_label: &'a str,
    pub(super) marks: &'a [Mark],
    pub(super) shaded: Option<Range<f64>>,
}

impl Chart<'_> {
    fn x(&self, value: f64) -> f64 {
        AREA_X.start + (AREA_X.end - AREA_X.start) * value / self.span
    }

    /// Draws the grid, and returns the place of a value on the vertical axis.
    fn axes(&self, f: &mut fmt::Formatter<'_>) -> Result<impl Fn(f64) -> f64 + use<>, fmt::Error> {
        let largest = self.values.iter().map(|value| f64::from(value.abs())).fold(0.0, f64::max);
        let largest = if largest.is_normal() { largest } else { 1.0 };
        let is_signed = self.values.iter().any(|&value| value < 0.0);
        let step = round_step(largest / if is_signed { 3.0 } else { 5.0 });
        let top = (largest / step).ceil() as i32;
        let bottom = if is_signed { -top } else { 0 };
        let y = move |value: f64| {
            AREA_Y.end - (AREA_Y.end - AREA_Y.start) * (value / step - f64::from(bottom)) / f64::from(top - bottom)
        };
        for value in (bottom..=top).map(|tick| f64::from(tick) * step) {
            write!(f, r#"<path class="grid" d="M{} {:.1}H{}"/>"#, AREA_X.start, y(value), AREA_X.end)?;
            text(f, "end", AREA_X.start - 6.0, y(value) + 4.0, significant(value))?;
        }
        let step = round_step(self.span / 12.0);
        for value in (0..=12).map(|tick| f64::from(tick) * step).filter(|&value| value <= self.span * 1.002) {
            write!(f, r#"<path class="grid" d="M{:.1} {}V{}"/>"#, self.x(value), AREA_Y.start, AREA_Y.end + 4.0)?;
            text(f, "middle", self.x(value), AREA_Y.end + 18.0, significant(value))?;
        }
        text(f, "middle", self.x(self.span / 2.0), HEIGHT - 6.0, self.x_label)?;
        write!(f, r#"<g transform="translate(14 {}) rotate(-90)">"#, AREA_Y.start.midpoint(AREA_Y.end))?;
        text(f, "middle", 0.0, 0.0, self.y_label)?;
        write!(f, "</g>")?;
        Ok(y)
    }

    fn draw_marks(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows: [Vec<Range<f64>>; LABEL_ROWS] = Default::default();
        for Mark { hz, label, is_found } in self.marks.iter().filter(|mark| mark.hz <= self.span) {
            let (x, half) = (self.x(*hz), CHARACTER_WIDTH * label.chars().count() as f64 / 2.0 + 2.0);
            write!(
                f,
                r#"<g class="{}"><title>{}: {hz:.1} Hz</title>"#,
                if *is_found { "found" } else { "place" },
                Escaped(label)
            )?;
            let row =
                rows.iter().position(|taken| taken.iter().all(|other| other.end < x - half || other.start > x + half));
            let top = AREA_Y.start - LABEL_HEIGHT * row.unwrap_or(0) as f64;
            write!(f, r#"<path d="M{x:.1} {}V{}"/>"#, top - 2.0, AREA_Y.end)?;
            if let Some(row) = row {
                rows[row].push(x - half..x + half);
                text(f, "middle", x, top - 5.0, label)?;
            }
            write!(f, "</g>")?;
        }
        Ok(())
    }
}

impl Display for Chart<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = Escaped(self.title);
        write!(f, r#"<h2>{title}</h2><svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{title}">"#)?;
        if let Some(shaded) = &self.shaded {
            let (left, right) = (self.x(shaded.start), self.x(shaded.end));
            write!(f, r#"<path class="shade" d="M{left:.1} {}H{right:.1}V{}H{left:.1}z"/>"#, AREA_Y.start, AREA_Y.end)?;
        }
        let y = self.axes(f)?;
        self.draw_marks(f)?;
        write!(f, r#"<polyline class="trace" points=""#)?;
        // Several lines to a point keep their highest, so that no peak is lost.
        let together = self.values.len().div_ceil(2000).max(1);
        for (index, values) in self.values.chunks(together).enumerate() {
            let at = (index * together) as f64 / (self.values.len() - 1).max(1) as f64;
            write!(
                f,
                "{:.1},{:.1} ",
                self.x(at * self.span),
                y(values.iter().copied().fold(f32::MIN, f32::max).into())
            )?;
        }
        writeln!(f, r#""/></svg>"#)
    }
}

fn text(f: &mut fmt::Formatter<'_>, anchor: &str, x: f64, y: f64, text: impl AsRef<str>) -> fmt::Result {
    write!(f, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, Escaped(text.as_ref()))
}
