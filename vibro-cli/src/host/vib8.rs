//! The VIB-8 behind the commands.

mod panel;
pub(crate) mod warnings;

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Report, Result, bail, ensure, miette};
use vibro_devices::driver::Plan;
use vibro_devices::settings::{self, Field, Settings};
use vibro_devices::vib8::blocking::Driver;
use vibro_devices::vib8::validate;
use vibro_devices::vib8::{Applied, Method, WaveformId, WaveformInfo};
use vibrobit_regs::vib8::{Channel, ChannelStatus, Measurement, MeasurementFlags, Quantity, Vib8};
use vibrobit_regs::{Device, Image};
use vibrobit_rtu::link::Link as _;
use vibrobit_rtu::{Unit, WordOrder};

use self::warnings::Unmeasured;
use super::panel::Panel;
use super::{Axis, Capture, Host, Manner, Reading, change};
use crate::link::Link;
use crate::output::{self, Usage};
use crate::recording;

/// The name and the description of each value of `vibro command`.
pub(super) const COMMANDS: &[(&str, &str)] = &[
    ("commit", "Store the staged settings and put them in force; needs --commit-word"),
    ("reboot", "Reboot the module; needs --reboot-words"),
    ("revert", "Make the staged settings a copy of those in force"),
];
pub(super) const CAPTURE_KINDS: &[&str] = &["waveform", "voltage"];

const DROPS_RESULTS: &str = "The module will drop its results and all its stored waveforms.";
const ASK_THE_VENDOR: &str = "the manual does not give it, so ask the vendor; for `vibro sim` choose any";

/// The words that the manual leaves out. A simulation takes them too.
#[derive(Clone, Copy, Debug, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "VIB-8")]
pub(crate) struct Words {
    /// The value of SETTINGS_CMD that commits the staged settings
    #[arg(long, value_name = "N", value_parser = number::<u32>)]
    pub(crate) commit_word: Option<u32>,
    /// The four values of REBOOT_CMD
    #[arg(long, value_name = "A,B,C,D", value_parser = four_words)]
    pub(crate) reboot_words: Option<[u16; 4]>,
}

#[derive(Clone, Copy, Debug, clap::Args)]
#[group(id = "vib8")]
#[command(next_help_heading = "VIB-8")]
pub(super) struct Args {
    #[command(flatten)]
    words: Words,
    /// Write settings to the staged copy and leave them there
    #[arg(long)]
    stage_only: bool,
    /// The stored waveform to capture [default: the newest]
    #[arg(long, value_name = "ID", value_parser = number::<u16>)]
    waveform: Option<u16>,
    /// Do not try function 23, for a gateway that drops it in silence
    #[arg(long)]
    no_function_23: bool,
}

fn number<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let (digits, radix) = text.strip_prefix("0x").or(text.strip_prefix("0X")).map_or((text, 10), |hex| (hex, 16));
    let number = u64::from_str_radix(digits, radix).ok().and_then(|number| number.try_into().ok());
    number.ok_or_else(|| format!("expected a number of {} bits, in decimal or after 0x", 8 * size_of::<T>()))
}

fn four_words(text: &str) -> Result<[u16; 4], String> {
    let words: Vec<u16> = text.split(',').map(|word| number(word.trim())).collect::<Result<_, _>>()?;
    words.try_into().map_err(|words: Vec<_>| format!("expected 4 words, got {}", words.len()))
}

pub(super) fn open(link: Link, unit: Unit, args: &Args) -> Result<Box<dyn Host>> {
    expect_low_word_first(link.dialect().word_order())?;
    Ok(Box::new(Module {
        driver: Driver::new(link, unit),
        args: *args,
        has_warned: false,
        unmeasured: Unmeasured::default(),
        view: None,
    }))
}

pub(crate) fn expect_low_word_first(order: WordOrder) -> Result<()> {
    ensure!(order == WordOrder::LowFirst, Usage("a VIB-8 always sends the low word first".into()));
    Ok(())
}

/// The unit of a measurement's value.
fn unit(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::Acceleration => "m/s2",
        Quantity::Velocity => "mm/s",
        _ => "",
    }
}

fn is_setting(field: Field) -> bool {
    field.entry().role().is_setting()
}

struct Module {
    driver: Driver<Link>,
    args: Args,
    /// Whether the user was told that a staged setting is not the one in force.
    has_warned: bool,
    unmeasured: Unmeasured,
    view: Option<panel::View>,
}

impl Module {
    /// Runs a procedure, and adds the link's advice to its error.
    fn run<T, E>(&mut self, procedure: impl FnOnce(&mut Driver<Link>) -> Result<T, E>) -> Result<T>
    where
        E: std::error::Error + Send + Sync + 'static,
    {
        procedure(&mut self.driver).map_err(|error| self.driver.link_mut().explain(Report::from_err(error)))
    }

    /// The values in force of the settings in `staged`, and the part of `staged` that differs from them.
    fn uncommitted(&mut self, staged: &Settings) -> Result<(Settings, Settings)> {
        let fields: Vec<Field> = staged.iter().map(|(field, _)| field).filter(|&field| is_setting(field)).collect();
        let (in_force, mut differing) = (self.read(&fields)?, staged.clone());
        differing.retain(|field, bytes| in_force.bytes(field).is_some_and(|current| current != bytes));
        Ok((in_force, differing))
    }

    /// All that is staged, if a module could work with it.
    fn valid_staged(&mut self) -> Result<Settings> {
        let fields: Vec<Field> = settings::stored(Vib8::MAP).filter(|&field| is_setting(field)).collect();
        let (staged, mut image) = (self.run(|driver| driver.read_fields(&fields))?, Image::new());
        staged.apply_to(&mut image).into_diagnostic()?;
        validate(&image).map_err(|invalid| {
            miette!(help = "`vibro command vib8 revert` drops them", "the staged settings cannot work: {invalid}")
        })?;
        Ok(staged)
    }

    fn commit_word(&self) -> Result<u32> {
        let missing = || Usage(format!("a commit needs --commit-word: {ASK_THE_VENDOR}")).into();
        self.args.words.commit_word.ok_or_else(missing)
    }

    fn reboot_words(&self) -> Result<[u16; 4]> {
        let missing = || Usage(format!("a reboot needs --reboot-words: {ASK_THE_VENDOR}")).into();
        self.args.words.reboot_words.ok_or_else(missing)
    }

    /// The word with which a change of settings is committed, if it is.
    fn word_for(&self, manner: Manner) -> Result<Option<u32>> {
        ensure!(!manner.no_block, Usage("--no-block is for the Vibrobit modules".into()));
        ensure!(!manner.no_save, Usage("a VIB-8 stores all that it puts in force; see --stage-only".into()));
        Ok(self.args.words.commit_word.filter(|_| !self.args.stage_only))
    }

    /// The waveform that the flags ask for.
    fn choose_waveform(&mut self, channel: Channel) -> Result<WaveformInfo> {
        let status = self.run(Driver::status)?;
        let held: Vec<WaveformId> = status.waveforms(channel).collect();
        let (Some(oldest), Some(&newest)) = (held.first(), held.last()) else {
            let advice = "an enabled channel saves one at the end of a scan, when the timer or an event asks for it";
            bail!(help = advice, "channel {} holds no waveform yet", channel.number());
        };
        let id = self.args.waveform.map_or(newest, |number| WaveformId { channel, number });
        ensure!(held.contains(&id), "the module does not hold {id}, only {} to {}", oldest.number, newest.number);
        if self.args.no_function_23 {
            self.run(|driver| driver.waveform_info_by(id, Method::Separate))
        } else {
            self.run(|driver| driver.waveform_info(id))
        }
    }
}

fn outcome(applied: Applied) -> String {
    match applied {
        Applied::Staged => "Staged. `vibro command vib8 commit` puts the staged settings in force.",
        Applied::AwaitingReboot => "Stored. The settings of the ports wait for `vibro command vib8 reboot`.",
        _ => "Stored and in force.",
    }
    .into()
}

impl Host for Module {
    /// A back-up or a comparison is about the settings in force.
    fn read(&mut self, fields: &[Field]) -> Result<Settings> {
        self.run(|driver| driver.read_in_force(fields))
    }

    /// A write goes to the staged copy, so a setting changes if it differs from either.
    fn replaced(&mut self, plan: &Plan) -> Result<Settings> {
        let (mut held, changes) = (plan.current().clone(), plan.changes());
        let fields = plan.wanted().iter().map(|(field, _)| field);
        let in_force: Vec<Field> =
            fields.filter(|&field| is_setting(field) && changes.bytes(field).is_none()).collect();
        held.overlay(&self.run(|driver| driver.read_fields(&in_force))?).into_diagnostic()?;
        Ok(held)
    }

    fn readings(&mut self, fields: &[Field]) -> Result<Vec<Reading>> {
        // A value's unit and validity are in its neighbours.
        let measurements = Channel::all().flat_map(Measurement::all);
        let is_read = |it: &Measurement| fields.iter().any(|field| field.address() == it.value().address());
        let measurements: Vec<Measurement> = measurements.filter(is_read).collect();
        let neighbours = measurements.iter().flat_map(|it| [it.measured_quantity().into(), it.flags().into()]);
        let channels = Channel::all().filter(|&channel| Measurement::all(channel).any(|it| is_read(&it)));
        let states = channels.clone().map(|channel| channel.status().into());
        let all: Vec<Field> = fields.iter().copied().chain(neighbours).chain(states).collect();
        let values = self.run(|driver| driver.read_fields(&all))?;
        self.unmeasured.warn(channels.filter_map(|channel| Some((channel, values.get(channel.status())?))));

        if !self.has_warned
            && let Some((field, _)) = self.uncommitted(&values)?.1.iter().next()
        {
            output::warning(format_args!(
                "{field} is staged but not in force; for the value in force, read current.{field}"
            ));
            self.has_warned = true;
        }
        let reading = |&field: &Field| {
            let mut reading = Reading::new(field, values.bytes(field)?);
            if let Some(measurement) = measurements.iter().find(|it| it.value().address() == field.address()) {
                let no_value = MeasurementFlags::FAULT | MeasurementFlags::FAULT_UNDEFINED;
                let is_valid = !values.get(measurement.flags())?.intersects(no_value);
                let suffix =
                    if is_valid { unit(values.get(measurement.measured_quantity())?) } else { "(not measured)" };
                reading.text = format!("{} {suffix}", reading.text);
            }
            Some(reading)
        };
        Ok(fields.iter().filter_map(reading).collect())
    }

    fn rehearse(&mut self, plan: &Plan, manner: Manner) -> Result<Vec<String>> {
        Ok(match self.word_for(manner)? {
            _ if !plan.wanted().iter().any(|(field, _)| is_setting(field)) => vec![],
            Some(_) => {
                vec![DROPS_RESULTS.into(), "Other settings that were staged and not committed are dropped.".into()]
            }
            None => vec!["They will only be staged: the module goes on with the settings in force.".into()],
        })
    }

    fn apply(&mut self, settings: &Settings, manner: Manner, _: &AtomicBool) -> Result<Vec<String>> {
        let word = self.word_for(manner)?;
        let (mut stored, mut controls, mut notes) = (settings.clone(), settings.clone(), Vec::new());
        stored.retain(|field, _| is_setting(field));
        controls.retain(|field, _| !is_setting(field));
        if !stored.is_empty() {
            notes.push(outcome(self.run(|driver| driver.configure(&stored, word))?));
            ensure!(
                word.is_some() || self.args.stage_only,
                help = format!("pass --stage-only if that will do, or else --commit-word: {ASK_THE_VENDOR}"),
                "the settings are staged but not in force: they cannot be committed without the commit word"
            );
        }
        self.run(|driver| driver.apply_unguarded(&controls))?;
        Ok(notes)
    }

    fn rehearse_command(&mut self, name: &str) -> Result<Vec<String>> {
        match name {
            "commit" => {
                self.commit_word()?;
                let staged = self.valid_staged()?;
                warnings::of_errors(&staged);
                let (in_force, changes) = self.uncommitted(&staged)?;
                Ok(change::lines(&in_force, &changes).into_iter().chain([DROPS_RESULTS.into()]).collect())
            }
            "reboot" => self.reboot_words().map(|_| vec![DROPS_RESULTS.into()]),
            _ => Ok(Vec::new()),
        }
    }

    fn command(&mut self, name: &str) -> Result<Vec<String>> {
        Ok(vec![match name {
            "commit" => {
                let word = self.commit_word()?;
                self.valid_staged()?;
                outcome(self.run(|driver| driver.commit(word))?)
            }
            "reboot" => {
                let words = self.reboot_words()?;
                self.run(|driver| driver.reboot(words)).map(|()| "The module reboots.".into())?
            }
            _ if self.run(Driver::revert_staged)? => "The staged changes are dropped.".into(),
            _ => "Nothing was staged.".into(),
        }])
    }

    fn capture(&mut self, channel: u8, kind: &str) -> Result<Capture> {
        let channel = Channel::new(channel).ok_or(Usage(format!("a VIB-8 has channels 1 to 8, not {channel}")))?;
        let info = self.choose_waveform(channel)?;
        let mut codes = vec![0; info.sample_count];
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} samples, {eta} left").into_diagnostic()?;
        let bar = ProgressBar::new(codes.len() as u64).with_style(style);
        let downloaded = self.run(|driver| driver.download(&info, &mut codes, |done| bar.set_position(done as u64)));
        bar.finish_and_clear();
        downloaded?;

        let events: Vec<String> = info.events.members().map(|event| event.to_string()).collect();
        let cause = if events.is_empty() { "the timer".into() } else { events.join(", ") };
        output::note(format_args!("Read {}, saved by {cause}.", info.id));
        if info.state.status != ChannelStatus::Ok {
            output::warning(format_args!("the channel was faulty when it was saved: {}", info.state.status));
        }
        let (values, unit) = if kind == "voltage" {
            (codes.iter().map(|&code| code as f32 * info.volts_per_code).collect(), "V")
        } else {
            (info.accelerations(&codes).map(|m_s2| m_s2 / recording::Unit::G.si as f32).collect(), "g")
        };
        Ok(Capture { values, axis: Axis::Time { rate_hz: info.rate_hz.into() }, unit: unit.into() })
    }

    fn panel(&mut self) -> Result<Panel> {
        let earlier = self.view.take();
        let view = self.run(|driver| panel::View::refresh(earlier, driver))?;
        Ok(self.view.insert(view).panel())
    }

    /// A scan takes ten seconds, but it may end at any moment.
    fn cycle(&self) -> Duration {
        Duration::from_secs(1)
    }
}
