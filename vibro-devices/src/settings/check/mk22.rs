//! The MK22's surprises.

use alloc::format;
use alloc::string::String;

use logic_vm::formula::{self, Inputs};
use logic_vm::rule::Register;
use vibrobit_regs::mk22::{
    CH1, CH2, CH3, Ch1, Ch1Mode, Ch2, Ch2Mode, Ch3, Ch3Mode, Ch4, Ch4Mode, Channel, Eccentricity, Formula,
    Linearization, LogicMode, Mk22, Output, Point, Setpoint, System,
};
use vibrobit_regs::vibrobit::SetpointMode;

use super::{Report, held, is_off, logic, on};

type Image = vibrobit_regs::Image<Mk22>;

pub(super) fn check(report: &mut Report<'_>, image: &Image) {
    for channel in Channel::all() {
        let setpoints = Setpoint::all(channel).filter(|setpoint| image.get(setpoint.mode()) != SetpointMode::Off);
        if let Err(reason) = on(image, channel.enabled()) {
            setpoints.for_each(|setpoint| report.error(setpoint.mode(), format!("can never trip: {reason}")));
            continue;
        }
        let codes = channel.calibration();
        report.calibration(image, "the sensor current", [codes.dc_adc_min(), codes.dc_adc_max()]);
        let checked = [channel.check_low(), channel.check_high()].map(|switch| image.get(switch));
        report.sensor_test(image, checked, [channel.current_low(), channel.current_high()]);
        let range = check_mode(report, image, channel);
        for setpoint in setpoints {
            report.level(held(image, setpoint.level()), held(image, setpoint.hysteresis()), range);
        }
    }
    check_logic(report, image);
}

/// Checks what the channel's mode needs, and gives the range of its main value if it has one.
fn check_mode(report: &mut Report<'_>, image: &Image, channel: Channel) -> Option<[f32; 2]> {
    let mut dc = || report.range(image, [channel.dc_min(), channel.dc_max()]);
    let swing = |[from, to]: [f32; 2]| [0.0, (to - from).abs()];
    match channel {
        CH1 => match image.get(Ch1.mode()) {
            Ch1Mode::Dc => dc(),
            Ch1Mode::PeakToPeak => dc().map(swing),
            Ch1Mode::Overspeed => {
                let modes = Setpoint::all(CH1).take(2).map(Setpoint::mode);
                for mode in modes.filter(|&mode| image.get(mode) == SetpointMode::Below) {
                    report.error(mode, "is below, but the overspeed protection trips above the level");
                }
                None
            }
            _ => None,
        },
        CH2 => match image.get(Ch2.mode()) {
            Ch2Mode::Dc => dc(),
            Ch2Mode::PeakToPeak => dc().map(swing),
            _ => None,
        },
        CH3 => match image.get(Ch3.mode()) {
            Ch3Mode::Dc => dc(),
            Ch3Mode::PeakToPeak => dc().map(swing),
            Ch3Mode::Eccentricity => {
                let codes = [Eccentricity.order_adc_min(), Eccentricity.order_adc_max()];
                report.calibration(image, "the eccentricity", codes);
                Some([0.0, image.get(Eccentricity.ac_max())])
            }
            _ => None,
        },
        _ => match image.get(Ch4.mode()) {
            Ch4Mode::Dc => dc(),
            Ch4Mode::PeakToPeak => dc().map(swing),
            Ch4Mode::Angle => Some([0.0, 360.0]),
            Ch4Mode::Linearized => {
                let (size, points) = held(image, Linearization.points());
                report.table(image, (size, points.into()), Point::all(Linearization).map(Point::current));
                None
            }
            Ch4Mode::Formula => {
                check_formula(report, image);
                None
            }
            _ => None,
        },
    }
}

fn check_formula(report: &mut Report<'_>, image: &Image) {
    let (field, words) = held(image, Formula.program());
    // No formula subtracts its way to zero from these, so a zero divisor comes from its constants.
    let inputs = Inputs::new(
        [2.0, 3.0, 5.0].map(libm::logf),
        [7.0, 11.0, 13.0, 17.0].map(libm::sqrtf),
        image.get(Formula.constants()),
    );
    if words.iter().all(|&word| word == 0) {
        report.error(field, "is empty, so channel 4 is always 0");
    } else if let Err(error @ formula::Error::DivisionByZero { .. }) = formula::run(&words, &inputs) {
        report.error(field, format!("cannot be calculated: {error}"));
    }
}

fn check_logic(report: &mut Report<'_>, image: &Image) {
    let rules = || Output::all().map(Output::rule).chain([Mk22.warning_led_rule(), Mk22.alarm_led_rule()]);
    let cells = image.get(System.matrix());
    let has_rules = rules().any(|rule| image.get(rule).iter().any(|&word| word != 0));
    let has_matrix = cells.iter().any(|&cell| cell != 0);
    if image.get(System.logic_mode()) == LogicMode::Matrix {
        if has_rules && !has_matrix {
            report.error(System.logic_mode(), "selects the matrix, which is empty, so the rules drive nothing");
        }
        // The first 16 cells are the module's own flags.
        logic::matrix(report, System.matrix().into(), &cells, |cell| {
            never_set(image, (cell / 16).checked_sub(1)?, cell % 16)
        });
    } else {
        if has_matrix && !has_rules {
            report.error(System.logic_mode(), "selects the rules, which are empty, so the matrix drives nothing");
        }
        for inverted in Output::all().map(Output::inverted).filter(|&inverted| image.get(inverted)) {
            report.warning(inverted, "does nothing while rules drive the outputs; put ! in the rule");
        }
        logic::rules(report, rules().map(|rule| held(image, rule)), |flag| {
            never_set(image, Register::CHANNELS.iter().position(|&it| it == flag.register())?, flag.bit().into())
        });
    }
}

/// Bits 4 to 7 of a channel's status are its setpoints.
fn never_set(image: &Image, channel_index: usize, bit: usize) -> Option<String> {
    let channel = Channel::all().nth(channel_index)?;
    let mode = Setpoint::all(channel).nth(bit.checked_sub(4)?)?.mode();
    on(image, channel.enabled()).err().or_else(|| (image.get(mode) == SetpointMode::Off).then(|| is_off(mode)))
}
