//! The analysis in words and terminal plots. The report page says the same.

use dsp_core::diagnosis::{Evidence, Fault, Zone};
use miette::Result;

use super::Args;
use super::measure::Analysis;
use crate::output;
use crate::plot::{self, Size, significant};

/// A frequency to point out in a spectrum.
pub(super) struct Mark {
    pub(super) hz: f64,
    pub(super) label: String,
    /// A line of a finding, not merely the place where one would be.
    pub(super) is_found: bool,
}

pub(super) fn print(analysis: &Analysis, args: &Args) -> Result<()> {
    let rows = facts(analysis, args).into_iter().map(|(name, value)| vec![name.to_owned(), value]);
    output::table(&[], rows)?;
    let size = Size::of_rows(5);
    let waveform = plot::waveform(&analysis.outline, analysis.recording.duration_s(), "g", size);
    output::line(format_args!("\nWaveform\n{}", waveform.join("\n")))?;
    let velocity = analysis
        .velocity
        .as_ref()
        .map(|lines| ("Velocity spectrum, RMS".into(), lines, "mm/s", shaft_marks(analysis, args)));
    let envelope = (analysis.envelope.as_ref())
        .map(|(lines, band)| (envelope_title(*band), lines, "g²", envelope_marks(analysis, args)));
    for (title, lines, unit, marks) in [velocity, envelope].into_iter().flatten() {
        let marks: Vec<(f64, &str)> = marks.iter().map(|mark| (mark.hz, mark.label.as_str())).collect();
        let spectrum = plot::spectrum(&lines.amplitudes, lines.line_hz, unit, &marks, size);
        output::line(format_args!("\n{title}\n{}", spectrum.join("\n")))?;
    }
    output::line(format_args!("\n{}", verdict(analysis)))?;
    for finding in &analysis.findings {
        output::line(format_args!("  {} at {:.1} Hz: {}", finding.fault, finding.frequency_hz, finding.evidence))?;
    }
    analysis.caveats.iter().try_for_each(|caveat| output::line(format_args!("Note: {caveat}.")))
}

pub(super) fn verdict(analysis: &Analysis) -> &'static str {
    match (analysis.findings.is_empty(), analysis.is_judged) {
        (false, _) => "Findings, strongest first",
        (true, true) => "No fault found",
        (true, false) => "No diagnosis",
    }
}

pub(super) fn envelope_title(band: dsp_core::band::Band) -> String {
    format!("Spectrum of the squared envelope, {:.0}-{:.0} Hz", band.low_hz(), band.high_hz())
}

pub(super) fn facts(analysis: &Analysis, args: &Args) -> Vec<(&'static str, String)> {
    let Analysis { recording, shape, .. } = analysis;
    let (samples, seconds) = (recording.extent.samples, significant(recording.duration_s()));
    let rate_hz = recording.rate_hz as f32;
    let [rms, peak] = [analysis.rms_g, analysis.peak_g].map(|g| significant(g.into()));
    let mut facts = vec![
        ("Recording", format!("{}, {}, in {}", recording.file, output::printable(&recording.name), recording.unit)),
        ("Length", format!("{samples} samples at {rate_hz} Hz, {seconds} s")),
        ("Acceleration", format!("{rms} g RMS, {peak} g peak")),
    ];
    if let (Some(crest), Some(kurtosis), Some(skewness)) = (shape.crest_factor, shape.excess_kurtosis, shape.skewness) {
        facts.push(("Shape", format!("crest factor {crest:.2}, kurtosis {kurtosis:.2}, skewness {skewness:.2}")));
    }
    if let Some(velocity) = analysis.velocity_mm_s {
        let zone = args.zone_limits().zone(velocity);
        let meaning = match zone {
            Zone::A => "as new",
            Zone::B => "fit to run",
            Zone::C => "plan a repair",
            Zone::D => "damaging",
        };
        facts.push(("Velocity", format!("{} mm/s RMS, 10-1000 Hz", significant(velocity.into()))));
        facts.push((
            "ISO 10816-3",
            format!("zone {zone} ({meaning}) by velocity, for group {}, {}", args.group, args.support),
        ));
    }
    if let Some(rpm) = args.rpm {
        let seen = analysis
            .measured_rpm
            .map_or("not seen in the spectra".into(), |rpm| format!("{} in the spectra", significant(rpm.into())));
        facts.push(("Speed", format!("{rpm} rpm given, {seen}")));
    }
    facts
}

fn shaft_hz(analysis: &Analysis, args: &Args) -> Option<f32> {
    analysis.measured_rpm.or(args.rpm).map(|rpm| rpm / 60.0)
}

pub(super) fn shaft_marks(analysis: &Analysis, args: &Args) -> Vec<Mark> {
    let found: Vec<usize> = (analysis.findings.iter())
        .filter_map(
            |finding| if let Evidence::Velocity { family, .. } = &finding.evidence { Some(family) } else { None },
        )
        .flat_map(|family| family.harmonics().map(|(order, _)| order))
        .collect();
    let Some(shaft_hz) = shaft_hz(analysis, args) else { return Vec::new() };
    let mark = |order| Mark {
        hz: f64::from(shaft_hz) * order as f64,
        label: format!("{order}x"),
        is_found: found.contains(&order),
    };
    (1..=found.last().map_or(3, |&last| last.max(3))).map(mark).collect()
}

/// The lines of the findings first, then the places of the faults that were not found.
pub(super) fn envelope_marks(analysis: &Analysis, args: &Args) -> Vec<Mark> {
    let mut marks = Vec::new();
    for finding in &analysis.findings {
        if let Evidence::Envelope { family, .. } = &finding.evidence {
            marks.extend(family.harmonics().map(|(order, line)| {
                let label = if order == 1 { finding.fault.to_string() } else { format!("{order}x") };
                Mark { hz: line.frequency_hz.into(), label, is_found: true }
            }));
        }
    }
    let place = |label: &str, hz: f32| Mark { hz: hz.into(), label: label.into(), is_found: false };
    let unfound = calculated(analysis, args)
        .into_iter()
        .filter(|(fault, _)| analysis.findings.iter().all(|found| found.fault != *fault));
    marks.extend(shaft_hz(analysis, args).map(|hz| place("shaft", hz)));
    marks.extend(unfound.map(|(fault, hz)| place(fault.name(), hz)));
    marks
}

/// Where each fault of the bearing would show.
pub(super) fn calculated(analysis: &Analysis, args: &Args) -> Vec<(Fault, f32)> {
    shaft_hz(analysis, args).map_or(Vec::new(), |shaft_hz| args.fault_frequencies(shaft_hz))
}
