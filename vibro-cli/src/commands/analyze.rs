//! `vibro analyze`: the condition of a machine from a recording.

mod chart;
mod measure;
mod report;
mod summary;

use std::path::PathBuf;

use dsp_core::diagnosis::{Bearing, Fault, Group, Support, ZoneLimits};
use miette::Result;
use serde_json::json;

use self::measure::Analysis;
use crate::files;
use crate::output::{self, Usage};
use crate::recording::{self, Options, Recording, Spelling, Unit};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example: vibro analyze pump.wav --unit g --rpm 1480 --bearing 9,7.94,39.04,0 --report pump.html"
)]
pub(crate) struct Args {
    /// A WAV, MATLAB 5, UFF 58 or delimited text file; - is standard input
    file: PathBuf,
    /// The channel, by name or by number from 1
    #[arg(long, value_name = "C")]
    column: Option<String>,
    /// The sample rate, if the file does not give it
    #[arg(long, value_name = "HZ", value_parser = recording::parse_rate)]
    rate: Option<f64>,
    /// The unit of the samples, such as g, m/s2, mm/s or um, if the file does not give it
    #[arg(long, value_name = "U")]
    unit: Option<Unit>,
    /// Multiply the samples by X first: units per volt, or units at a WAV's full scale
    #[arg(long, value_name = "X", value_parser = recording::parse_scale, allow_negative_numbers = true)]
    scale: Option<f64>,
    /// The shaft's speed; faults are sought only with it
    #[arg(long, value_name = "R", value_parser = parse_rpm)]
    rpm: Option<f32>,
    /// Number of elements, their diameter, the pitch diameter, and the contact angle in degrees
    #[arg(long, value_name = "N,d,D,ANGLE", value_parser = parse_bearing, requires = "rpm")]
    bearing: Option<Bearing>,
    /// The machine's group in ISO 10816-3: 1 above 300 kW, 2 from 15 kW
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=2))]
    group: u8,
    /// The machine's support in ISO 10816-3
    #[arg(long, default_value = "rigid", value_parser = ["rigid", "flexible"])]
    support: String,
    /// The supply's frequency, whose hum is no fault [default: both 50 and 60]
    #[arg(long, value_name = "HZ", value_parser = recording::parse_rate)]
    mains: Option<f64>,
    /// Write a self-contained page with the plots and the findings
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    fn fault_frequencies(&self, shaft_hz: f32) -> Vec<(Fault, f32)> {
        let Some(bearing) = self.bearing else { return Vec::new() };
        vec![
            (Fault::OuterRace, bearing.outer_race_hz(shaft_hz)),
            (Fault::InnerRace, bearing.inner_race_hz(shaft_hz)),
            (Fault::RollingElement, bearing.rolling_element_hz(shaft_hz)),
            (Fault::Cage, bearing.cage_hz(shaft_hz)),
        ]
    }

    fn zone_limits(&self) -> ZoneLimits {
        let group = if self.group == 1 { Group::Large } else { Group::Medium };
        ZoneLimits::new(group, if self.support == "rigid" { Support::Rigid } else { Support::Flexible })
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let is_recording =
        |path: &PathBuf| path.canonicalize().is_ok_and(|path| args.file.canonicalize().ok() == Some(path));
    if args.report.as_ref().is_some_and(is_recording) {
        return Err(Usage("--report would overwrite the recording".into()).into());
    }
    let (column, spelling) = (args.column.clone(), Spelling::Flag);
    let options = Options { column, rate_hz: args.rate, unit: args.unit, scale: args.scale, spelling };
    let analysis = Analysis::of(Recording::open(&args.file, &options)?, args)?;
    if let Some(path) = &args.report {
        files::write_atomically(path, report::page(&analysis, args).as_bytes())?;
    }
    if !args.json {
        return summary::print(&analysis, args);
    }
    analysis.caveats.iter().for_each(output::warning);
    output::json(&to_json(&analysis, args))
}

fn to_json(analysis: &Analysis, args: &Args) -> serde_json::Value {
    // Widened through its shortest text, an f32 gains no false digits.
    let number = |value: f32| value.to_string().parse::<f64>().ok();
    let findings = analysis.findings.iter().map(|finding| {
        json!({
            "kind": finding.fault.name(),
            "frequency_hz": number(finding.frequency_hz),
            "evidence": finding.evidence.to_string(),
        })
    });
    json!({
        "rate_hz": analysis.recording.rate_hz,
        "samples": analysis.recording.extent.samples,
        "rms_g": number(analysis.rms_g),
        "peak_g": number(analysis.peak_g),
        "crest": analysis.shape.crest_factor.and_then(number),
        "kurtosis": analysis.shape.excess_kurtosis.and_then(number),
        "skewness": analysis.shape.skewness.and_then(number),
        "velocity_rms_mm_s": analysis.velocity_mm_s.and_then(number),
        "zone": analysis.velocity_mm_s.map(|velocity| args.zone_limits().zone(velocity).to_string()),
        "findings": findings.collect::<Vec<_>>(),
    })
}

fn parse_rpm(text: &str) -> Result<f32, String> {
    (text.trim_end_matches("rpm").parse().ok().filter(|rpm| (0.1..=1e6).contains(rpm)))
        .ok_or_else(|| "expected a speed from 0.1 to 1000000 rpm".into())
}

fn parse_bearing(text: &str) -> Result<Bearing, String> {
    let form = || "expected N,d,D,ANGLE, such as 9,7.94,39.04,0".to_owned();
    let [elements, element, pitch, angle] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
        return Err(form());
    };
    let number = |text: &str| text.parse().map_err(|_| form());
    Bearing::new(elements.parse().map_err(|_| form())?, number(element)?, number(pitch)?, number(angle)?)
        .map_err(|error| error.to_string())
}
