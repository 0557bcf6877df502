//! `vibro capture`.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use miette::{IntoDiagnostic, Result, ensure};
use serde_json::json;
use vibro_devices::settings::Value;

use crate::device::Device;
use crate::host::{Axis, Capture, Route};
use crate::output::{self, Usage};
use crate::{files, plot};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    device: Device,
    /// The channel, from 1
    #[arg(long, value_name = "N")]
    channel: u8,
    /// A .wav or .csv file, or - for CSV on standard output; with none, it is drawn
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// What to capture, such as waveform or spectrum; a wrong one lists the device's [default: its waveform]
    #[arg(long)]
    kind: Option<String>,
    /// The same as --kind spectrum
    #[arg(long, conflicts_with = "kind")]
    spectrum: bool,
    /// Print one JSON object: `rate_hz` or `line_hz`, `unit` and `values`
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    route: Route,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Wav,
    Csv,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let kind = kind(args)?;
    let out = args.out.as_deref().map(|path| format(path, kind).map(|format| (path, format))).transpose()?;
    ensure!(
        !args.json || out.is_none_or(|(path, _)| path != "-"),
        Usage("--json and --out - cannot share standard output".into())
    );
    let capture = args.route.open(args.device)?.capture(args.channel, kind)?;
    match out {
        None if args.json => {}
        None => draw(&capture).iter().try_for_each(output::line)?,
        Some((path, _)) if path == "-" => output::line(String::from_utf8_lossy(&csv(&capture)?).trim_end())?,
        Some((path, format)) => save(&capture, path, format)?,
    }
    if args.json { output::json(&object(&capture)) } else { Ok(()) }
}

fn object(Capture { values, axis, unit }: &Capture) -> serde_json::Value {
    let (key, hz) = match *axis {
        Axis::Time { rate_hz } => ("rate_hz", rate_hz),
        Axis::Frequency { line_hz } => ("line_hz", line_hz),
    };
    // Through `Value`, a float keeps its shortest digits.
    json!({ key: hz, "unit": unit, "values": values.iter().map(|&value| Value::from(value)).collect::<Vec<_>>() })
}

fn save(capture: &Capture, path: &Path, format: Format) -> Result<()> {
    files::write_atomically(path, &if format == Format::Csv { csv(capture)? } else { wav(capture)? })?;
    let (count, unit) = (capture.values.len(), output::printable(&capture.unit));
    output::note(match capture.axis {
        Axis::Time { rate_hz } => format!("Wrote {count} samples at {} Hz, in {unit}.", rate_hz as f32),
        Axis::Frequency { line_hz } => format!("Wrote {count} lines, {} Hz apart.", line_hz as f32),
    });
    Ok(())
}

fn kind(args: &Args) -> Result<&'static str, Usage> {
    let (device, kinds) = (args.device, args.device.capture_kinds());
    let found = match args.kind.as_deref().or(args.spectrum.then_some("spectrum")) {
        Some(wanted) => kinds.iter().find(|kind| kind.eq_ignore_ascii_case(wanted)),
        None => kinds.first(),
    };
    let offered = if kinds.is_empty() { "nothing".into() } else { format!("only --kind {}", kinds.join(", ")) };
    found.copied().ok_or_else(|| Usage(format!("the {device} captures {offered}")))
}

fn format(path: &Path, kind: &str) -> Result<Format, Usage> {
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("wav") if kind.contains("spectrum") => Err(Usage("a spectrum is no sound: name a .csv file".into())),
        Some("wav") => Ok(Format::Wav),
        Some("csv") => Ok(Format::Csv),
        _ if path == "-" => Ok(Format::Csv),
        _ => Err(Usage("--out must end in .wav or .csv".into())),
    }
}

fn draw(Capture { values, axis, unit }: &Capture) -> Vec<String> {
    let (size, unit) = (plot::Size::of_rows(12), output::printable(unit));
    match *axis {
        Axis::Time { rate_hz } => {
            let mean = values.iter().sum::<f32>() / values.len() as f32;
            let swing: Vec<f32> = values.iter().map(|value| value - mean).collect();
            let mut lines = plot::waveform(&swing, values.len() as f64 / rate_hz, &unit, size);
            lines.push(format!("about a mean of {} {unit}", plot::significant(mean.into())));
            lines
        }
        Axis::Frequency { line_hz } => {
            // The first two lines hold the sensor's bias, which would dwarf the rest.
            let lines: Vec<f32> =
                values.iter().zip(0..).map(|(&value, line)| if line < 2 { 0.0 } else { value }).collect();
            plot::spectrum(&lines, line_hz, &unit, &[], size)
        }
    }
}

fn csv(capture: &Capture) -> Result<Vec<u8>> {
    let (axis, step) = match capture.axis {
        Axis::Time { rate_hz } => ("time [s]", rate_hz.recip()),
        Axis::Frequency { line_hz } => ("frequency [Hz]", line_hz),
    };
    let value =
        if capture.unit.is_empty() { "value".into() } else { format!("value [{}]", output::printable(&capture.unit)) };
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record([axis, &value]).into_diagnostic()?;
    for (index, value) in capture.values.iter().enumerate() {
        table.write_record([(index as f64 * step).to_string(), value.to_string()]).into_diagnostic()?;
    }
    table.into_inner().map_err(csv::IntoInnerError::into_error).into_diagnostic()
}

/// 32-bit floats, in the unit of the capture.
fn wav(capture: &Capture) -> Result<Vec<u8>> {
    let Axis::Time { rate_hz } = capture.axis else { miette::bail!("a spectrum is no sound: name a .csv file") };
    let sample_rate = rate_hz.round() as u32;
    ensure!(sample_rate > 0, "WAV cannot hold a rate of {rate_hz} Hz: name a .csv file");
    if (f64::from(sample_rate) / rate_hz - 1.0).abs() > 1e-7 {
        output::warning(format!(
            "WAV holds whole rates only, so the file says {sample_rate} Hz; CSV keeps the exact one"
        ));
    }
    let spec =
        hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format: hound::SampleFormat::Float };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).into_diagnostic()?;
    capture.values.iter().try_for_each(|&value| writer.write_sample(value)).into_diagnostic()?;
    writer.finalize().into_diagnostic()?;
    Ok(file.into_inner())
}
