//! The MK32's surprises.

use alloc::format;
use alloc::string::String;

use logic_vm::rule::{Flag, Register};
use vibrobit_regs::mk32::{
    Analog, Channel, ChannelMode, Faults, Jump, Mk32, OrderMode, Output, Setpoint, Source, SyncMode, System, Tacho,
    Virtual, VirtualMode, Zone,
};
use vibrobit_regs::vibrobit::SetpointMode;
use vibrobit_regs::{Address, Device};

use super::{Field, Report, Setting, held, is_off, logic, on};

type Image = vibrobit_regs::Image<Mk32>;

/// The range of a result if it has one, or why the module does not measure it.
type Measured = Result<Option<[f32; 2]>, String>;

pub(super) fn check(report: &mut Report<'_>, image: &Image) {
    for channel in Channel::all().filter(|channel| image.get(channel.enabled())) {
        check_channel(report, image, channel);
    }
    for setpoint in Setpoint::all().filter(|setpoint| image.get(setpoint.mode()) != SetpointMode::Off) {
        let range = follow(report, image, setpoint.parameter());
        report.level(held(image, setpoint.level()), held(image, setpoint.hysteresis()), range);
        check_mask(report, image, setpoint.fault_mask());
        check_delay(report, image, setpoint);
    }
    for channel in Virtual::all().filter(|channel| image.get(channel.enabled())) {
        check_virtual(report, image, channel);
    }
    for jump in Jump::all().filter(|jump| image.get(jump.enabled())) {
        follow(report, image, jump.parameter());
        check_mask(report, image, jump.fault_mask());
    }
    for analog in Analog::all().filter(|analog| image.get(analog.enabled())) {
        follow(report, image, analog.parameter());
        check_mask(report, image, analog.fault_mask());
        report.range(image, [analog.value_min(), analog.value_max()]);
        report.calibration(image, "the output", [analog.dac_min(), analog.dac_max()]);
    }
    let all_rules = Output::all().map(Output::rule).chain([Mk32.warning_led_rule(), Mk32.alarm_led_rule()]);
    logic::rules(report, all_rules.map(|rule| held(image, rule)), |flag| never_set(image, flag));
}

fn check_channel(report: &mut Report<'_>, image: &Image, channel: Channel) {
    let (mode, codes) = (image.get(channel.mode()), channel.calibration());
    let mut calibration = |what, codes| report.calibration(image, what, codes);
    calibration("the sensor current", [codes.dc_adc_min(), codes.dc_adc_max()]);
    match mode {
        ChannelMode::Rms => calibration("the RMS value", [codes.rms_adc_min(), codes.rms_adc_max()]),
        ChannelMode::PeakToPeak => calibration("the peak-to-peak value", [codes.pp_adc_min(), codes.pp_adc_max()]),
        _ => {}
    }
    if mode == ChannelMode::Dc {
        report.range(image, [channel.dc_min(), channel.dc_max()]);
    }
    if is_ac(mode) && image.get(channel.ac_max()) <= 0.0 {
        report.error(channel.ac_max(), "is not above 0, so the channel has no range");
    }
    if mode == ChannelMode::Speed && Tacho::new(channel.number()).is_none() {
        report.error(channel.mode(), "only channels 1 and 2 measure speed");
    }
    let checked = [channel.check_low(), channel.check_high()].map(|switch| image.get(switch));
    report.sensor_test(image, checked, [channel.current_low(), channel.current_high()]);
}

/// The sensor test sees the mean of a second, and until that has fallen the step of a broken wire reads as vibration.
fn check_delay(report: &mut Report<'_>, image: &Image, setpoint: Setpoint) {
    const SAFE_CYCLES: u16 = 2;
    let Some(result) = Field::parameter(Mk32::MAP, image.get(setpoint.parameter())) else { return };
    let result = result.entry().address();
    let is_tested_level = |channel: Channel| {
        is_ac(image.get(channel.mode()))
            && (image.get(channel.check_low()) || image.get(channel.check_high()))
            && of_channel(image, channel, result).is_some()
            && ![channel.sensor_current().address(), channel.dc_value().address()].contains(&result)
    };
    let is_quick = image.get(setpoint.mode()) == SetpointMode::Above && image.get(setpoint.delay()) < SAFE_CYCLES;
    if is_quick && Channel::all().any(is_tested_level) {
        report.warning(
            setpoint.delay(),
            format!("is under {SAFE_CYCLES}, so a broken wire can trip it before the sensor test notices"),
        );
    }
}

fn check_virtual(report: &mut Report<'_>, image: &Image, channel: Virtual) {
    let [first, second] =
        [channel.source1(), channel.source2()].map(|it| measure_of(image, image.get(it), Virtual::COUNT));
    match (image.get(channel.mode()), first, second) {
        (VirtualMode::Integrate, Some(mode), _) if mode != ChannelMode::Rms => {
            report
                .error(channel.source1(), format!("measures {mode}, and only the rms of a velocity can be integrated"));
        }
        (VirtualMode::Add, Some(first), Some(second)) if first != second => {
            report.error(channel.source2(), format!("measures {second}, which cannot be added to {first}"));
        }
        _ => {}
    }
}

/// What the orders of `source` are levels of, if that shows within `depth` virtual channels.
fn measure_of(image: &Image, source: Source, depth: usize) -> Option<ChannelMode> {
    let Some(channel) = source.virtual_channel() else { return Some(image.get(source.channel()?.mode())) };
    match image.get(channel.mode()) {
        VirtualMode::Integrate => Some(ChannelMode::PeakToPeak),
        // A scale may be there to convert.
        _ if image.get(channel.use_scale()) => None,
        _ => measure_of(image, image.get(channel.source1()), depth.checked_sub(1)?),
    }
}

/// Checks what a setpoint, a jump detector or an output follows, and gives its range.
fn follow(report: &mut Report<'_>, image: &Image, parameter: Setting<Mk32, Address>) -> Option<[f32; 2]> {
    let Some(result) = Field::parameter(Mk32::MAP, image.get(parameter)) else {
        report.error(parameter, format!("there is no measured value at {}", image.get(parameter)));
        return None;
    };
    if report.settings.get(parameter).is_none() {
        report.warning(parameter, format!("is not given, and after a cold start it is {result}"));
    }
    let unmeasured = |reason| report.error(parameter, format!("{result} is not measured: {reason}"));
    measured(image, result.entry().address()).map_err(unmeasured).ok()?
}

/// The fault flag of something that is off never clears.
fn check_mask(report: &mut Report<'_>, image: &Image, mask: Setting<Mk32, Faults>) {
    let channels = Channel::all().map(|it| (Faults::from(it), it.enabled()));
    let tachos = Tacho::all().map(|it| (Faults::from(it), it.enabled()));
    let virtuals = Virtual::all().map(|it| (Faults::from(it), it.enabled()));
    for (fault, enabled) in channels.chain(tachos).chain(virtuals) {
        if let Some(reason) = on(image, enabled).err().filter(|_| image.get(mask).contains(fault)) {
            report.error(mask, format!("has a fault that never clears: {reason}"));
        }
    }
}

fn measured(image: &Image, result: Address) -> Measured {
    if let Some(measured) = Channel::all().find_map(|channel| of_channel(image, channel, result)) {
        return measured;
    }
    for tacho in Tacho::all() {
        if [tacho.frequency(), tacho.speed(), tacho.speed_max()].iter().any(|it| it.address() == result) {
            on(image, tacho.enabled())?;
        }
    }
    for channel in Virtual::all() {
        let is_level = result == channel.order_levels().address();
        if is_level || result == channel.order_phases().address() {
            on(image, channel.enabled())?;
            return Ok(Some([0.0, if is_level { image.get(channel.ac_max()) } else { 360.0 }]));
        }
    }
    Ok(None)
}

/// `None` if the result is not this channel's.
fn of_channel(image: &Image, channel: Channel, result: Address) -> Option<Measured> {
    let mode = image.get(channel.mode());
    let dc = [channel.dc_min(), channel.dc_max()].map(|end| image.get(end));
    let ac = [0.0, image.get(channel.ac_max())];
    let needs_ac = || if is_ac(mode) { Ok(()) } else { Err(format!("{} is no AC mode", Field::from(channel.mode()))) };
    let orders = |range| {
        needs_ac()?;
        if image.get(channel.order_mode()) == OrderMode::Off {
            return Err(is_off(channel.order_mode()));
        }
        if image.get(System.sync_mode()) == SyncMode::Off { Err(is_off(System.sync_mode())) } else { Ok(Some(range)) }
    };
    let measured = if result == channel.sensor_current().address() {
        Ok(None)
    } else if result == channel.main_value().address() {
        match Tacho::new(channel.number()).filter(|_| mode == ChannelMode::Speed) {
            Some(tacho) => on(image, tacho.enabled()).map(|()| None),
            None => Ok(Some(if is_ac(mode) { ac } else { dc })),
        }
    } else if result == channel.dc_value().address() {
        if mode == ChannelMode::Dc { Ok(()) } else { on(image, channel.measure_dc()) }.map(|()| Some(dc))
    } else if result == channel.order_levels().address() {
        orders(ac)
    } else if result == channel.order_phases().address() {
        orders([0.0, 360.0])
    } else {
        let zone = Zone::all(channel).find(|zone| zone.value().address() == result)?;
        needs_ac().and(on(image, zone.enabled())).map(|()| Some(ac))
    };
    Some(on(image, channel.enabled()).and(measured))
}

fn never_set(image: &Image, flag: Flag) -> Option<String> {
    let bit = flag.bit().into();
    match flag.register() {
        Register::Setpoints => {
            let mode = Setpoint::all().nth(bit)?.mode();
            (image.get(mode) == SetpointMode::Off).then(|| is_off(mode))
        }
        Register::JumpLatched | Register::JumpActive => match Jump::all().nth(bit) {
            Some(jump) => on(image, jump.enabled()).err(),
            None => Some("there are 8 jump detectors".into()),
        },
        _ => None,
    }
}

fn is_ac(mode: ChannelMode) -> bool {
    matches!(mode, ChannelMode::Rms | ChannelMode::PeakToPeak)
}
