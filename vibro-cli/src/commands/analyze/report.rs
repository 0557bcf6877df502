//! The analysis as one HTML page, with no script and nothing to fetch.

use std::fmt::{self, Display, Write};
use std::path::MAIN_SEPARATOR;

use super::Args;
use super::chart::Chart;
use super::measure::{Analysis, Lines};
use super::summary::{self, Mark};

/// Text that stays text in HTML, also within an attribute.
pub(super) struct Escaped<'a>(pub(super) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            c => f.write_char(c),
        })
    }
}

pub(super) fn page(analysis: &Analysis, args: &Args) -> String {
    let file = Escaped(analysis.recording.file.rsplit(MAIN_SEPARATOR).next().unwrap_or_default());
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{file}: vibration report</title>
<style>
{style}</style>
<h1>Vibration report: {file}</h1>
{words}{charts}<p class="note">Red marks are the lines of a finding; dotted marks are calculated places. vibro {version}</p>
</html>
"#,
        style = include_str!("report.css"),
        words = fmt::from_fn(|f| words(f, analysis, args)),
        charts = fmt::from_fn(|f| charts(f, analysis, args)),
        version = env!("CARGO_PKG_VERSION"),
    )
}

fn words(f: &mut fmt::Formatter<'_>, analysis: &Analysis, args: &Args) -> fmt::Result {
    let mut facts = summary::facts(analysis, args);
    let calculated: Vec<_> =
        summary::calculated(analysis, args).iter().map(|(fault, hz)| format!("{fault} {hz:.1} Hz")).collect();
    facts.extend((!calculated.is_empty()).then(|| ("Bearing", calculated.join(", "))));
    writeln!(f, "<table>")?;
    for (name, value) in facts {
        writeln!(f, "<tr><th>{name}</th><td>{}</td></tr>", Escaped(&value))?;
    }
    writeln!(f, "</table>\n<h2>{}</h2>", summary::verdict(analysis))?;
    for finding in &analysis.findings {
        let evidence = finding.evidence.to_string();
        writeln!(
            f,
            "<p><strong>{} at {:.1} Hz</strong>: {}.</p>",
            finding.fault,
            finding.frequency_hz,
            Escaped(&evidence)
        )?;
    }
    analysis.caveats.iter().try_for_each(|caveat| writeln!(f, r#"<p class="note">Note: {}.</p>"#, Escaped(caveat)))
}

fn charts(f: &mut fmt::Formatter<'_>, analysis: &Analysis, args: &Args) -> fmt::Result {
    let (values, span) = (&analysis.outline, analysis.recording.duration_s());
    let (x_label, y_label) = ("Time, s", "Acceleration, g");
    Chart { title: "Waveform", values, span, x_label, y_label, marks: &[], shaded: None }.fmt(f)?;
    if let Some(lines) = &analysis.velocity {
        spectrum("Velocity spectrum", lines, "Velocity, mm/s RMS", &summary::shaft_marks(analysis, args)).fmt(f)?;
    }
    if let Some(lines) = &analysis.acceleration {
        let shaded = analysis.envelope.as_ref().map(|(_, band)| band.low_hz().into()..band.high_hz().into());
        let title = "Acceleration spectrum, with the demodulated band shaded";
        Chart { shaded, ..spectrum(title, lines, "Acceleration, g peak", &[]) }.fmt(f)?;
    }
    if let Some((lines, band)) = &analysis.envelope {
        let marks = summary::envelope_marks(analysis, args);
        spectrum(&summary::envelope_title(*band), lines, "Squared envelope, g²", &marks).fmt(f)?;
    }
    Ok(())
}

fn spectrum<'a>(title: &'a str, lines: &'a Lines, y_label: &'a str, marks: &'a [Mark]) -> Chart<'a> {
    let span = lines.line_hz * (lines.amplitudes.len() - 1).max(1) as f64;
    Chart { title, values: &lines.amplitudes, span, x_label: "Frequency, Hz", y_label, marks, shaded: None }
}
