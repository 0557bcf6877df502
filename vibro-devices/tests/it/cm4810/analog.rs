//! The analog inputs, cycle by cycle.

use vibro_devices::cm4810::{Outputs, setup::Setup};
use vibrobit_regs::cm4810::*;

use super::{Module, codes, module, run};

/// Channel 1 at a full scale of 8 g: 4096 counts are 1 g.
fn computing(config: AnalogConfig, samples: u16) -> Module {
    let mut setup = Setup::new();
    setup.set(Cm4810.analog_scale(), PerChannel::all(AnalogScale::G8)).unwrap();
    setup.set(Cm4810.analog_config(), config).unwrap();
    setup.set(CH1.analog_samples(), samples).unwrap();
    module(&setup)
}

fn wideband(value: AnalogValue) -> AnalogConfig {
    AnalogConfig::computing(CH1, value) | AnalogConfig::CH1_WIDEBAND
}

/// Sets the outputs, feeds `samples` at 25781 Hz of a constant, and returns the input and its toggle bit.
fn step(model: &mut Module, (analog_control, cyclic_samples): (u16, u16), samples: usize, g: f64) -> (i16, bool) {
    let mut outputs = Outputs::default();
    (outputs.analog_control, outputs.analog_samples[0]) = (analog_control, cyclic_samples);
    model.handle_cycle(&outputs);
    model.handle_samples(&vec![codes(g); 2 * samples]);
    let inputs = model.handle_cycle(&outputs);
    (inputs.analog[0], inputs.status.contains(Status::CH1_TOGGLE))
}

#[test]
fn without_a_computation_it_follows_the_signal_up_to_its_scale() {
    let mut model = computing(AnalogConfig::empty(), 0);
    let shown = [1.5, -9.0, 9.0].map(|g| step(&mut model, (0, 0), 50, g));
    assert_eq!(shown, [(6144, true), (-32768, false), (32767, true)]);
    assert!(!model.status().contains(Status::CH1_OVERFLOW));
}

#[test]
fn it_computes_mean_peak_rms_and_crest_factor() {
    use AnalogValue::{CrestFactor, Mean, Peak, Rms};
    // -1 + 2 sin has an RMS of the root of 3.
    for (value, expected) in [(Mean, -1.0), (Peak, 3.0), (Rms, 3f64.sqrt()), (CrestFactor, 3f64.sqrt())] {
        let mut model = computing(wideband(value), 2500);
        model.write(Cm4810.analog_control().address(), 1).unwrap();
        run(&mut model, 1, |t| 2.0 * super::sine(103.125, t) - 1.0);
        let count = model.read(CH1.analog_input().address()).unwrap() as i16;
        super::assert_near(count.into(), 4096.0 * expected, 2.0);
    }
}

#[test]
fn the_raw_signal_comes_without_its_mean() {
    let mut model = computing(AnalogConfig::computing(CH1, AnalogValue::Mean), 100);
    run(&mut model, 6, |_| 2.0);
    assert_eq!(step(&mut model, (1, 0), 1000, 3.0).0, 4096);
}

#[test]
fn continuous_mode_runs_while_it_is_enabled() {
    let mut model = computing(wideband(AnalogValue::Mean), 100);
    assert_eq!(step(&mut model, (0, 0), 500, 1.0), (0, false));
    assert_eq!(
        [99, 1, 100].map(|samples| step(&mut model, (1, 0), samples, 1.0)),
        [(0, false), (4096, true), (4096, false)]
    );
    assert_eq!(step(&mut model, (0, 0), 100, 2.0), (4096, false));
}

#[test]
fn single_shot_mode_measures_once_for_an_edge_that_finds_it_idle() {
    let mut model = computing(wideband(AnalogValue::Mean) | AnalogConfig::CH1_SINGLE_SHOT, 100);
    step(&mut model, (0, 0), 100, 1.0);
    assert_eq!(step(&mut model, (1, 0), 60, 1.0), (0, false));
    assert_eq!(step(&mut model, (0, 0), 40, 1.0), (4096, true));
    assert_eq!(step(&mut model, (0, 0), 300, 2.0), (4096, true));
    assert_eq!(step(&mut model, (1, 0), 200, 2.0), (8192, false));
}

#[test]
fn a_new_cyclic_count_drops_the_measurement_under_way() {
    let mut model = computing(wideband(AnalogValue::Mean), 0x8000);
    step(&mut model, (1, 0), 100, 1.0);
    let shown = [(100, 60), (50, 49), (50, 1)].map(|(count, samples)| step(&mut model, (1, count), samples, 1.0));
    assert_eq!(shown, [(0, false), (0, false), (4096, true)]);
}

#[test]
fn a_new_task_does_not_show_the_value_of_the_old() {
    let mut model = computing(wideband(AnalogValue::Mean), 100);
    step(&mut model, (0, 0), 100, 1.0);
    assert_eq!(step(&mut model, (1, 0), 100, 1.0).0, 4096);
    model.write(Cm4810.analog_config().address(), wideband(AnalogValue::CrestFactor).bits().into()).unwrap();
    assert_eq!(model.read(CH1.analog_input().address()), Ok(0));
}
