use vibro_devices::settings::Field;
use vibrobit_regs::mk32::{CH1, CH4, Faults, Mk32, Output, Setpoint};
use vibrobit_regs::{Device, Text};

use super::{assignments, json, select, text};

fn selected(patterns: &[&str]) -> String {
    select(Mk32::MAP, patterns).unwrap().iter().map(Field::name).collect::<Vec<_>>().join(" ")
}

#[test]
fn names_groups_designations_and_globs_select() {
    let main_values = "ch1.main_value ch2.main_value ch3.main_value ch4.main_value";
    assert_eq!(selected(&["CH?.*in*value"]), main_values);
    assert_eq!(selected(&["MainValue", "ch2.main_value"]), main_values);
    assert_eq!(selected(&["capture"]), "capture.task capture.status capture.data");
    assert!(select(Mk32::MAP, &[format!("{}x", "*a".repeat(1000))]).is_err());
}

#[test]
fn arguments_need_no_quotes() {
    let arguments = [
        "ch?.ac_max=20",
        "ch1.unit=[1]",
        "setpoint0.fault_mask=[ch1, ch2]",
        "output1.rule=[0x0BC2]",
        "ch1.phase_offset={raw=-1}",
    ];
    let settings = assignments(Mk32::MAP, &arguments).unwrap();
    assert_eq!(settings.get(CH4.ac_max()), Some(20.0));
    assert_eq!(settings.get(CH1.unit()), Text::new("[1]").ok());
    assert_eq!(settings.get(Setpoint::of::<0>().fault_mask()), Some(Faults::CH1 | Faults::CH2));
    assert_eq!(settings.get(Output::of::<1>().rule()).unwrap()[..2], [0x0BC2, 0]);
    assert_eq!(settings.get(CH1.phase_offset()), Some(-1.0));
    assert_eq!(assignments(Mk32::MAP, &["status=0"]).unwrap_err().to_string(), "`status` can only be read");
}

#[test]
fn values_are_raw_for_scripts_and_named_for_people() {
    let cases: [(&str, &[u8], &str, &str); 6] = [
        ("ch1.sensor_current", &11.2_f32.to_le_bytes(), "11.2", "11.2 mA"),
        ("ch1.main_value", &f32::NAN.to_le_bytes(), "null", "nan"),
        ("ch1.mode", &[2, 0], "2", "rms"),
        ("faults", &[3, 0], "3", "ch1, ch2"),
        ("setpoint0.delay", &[6, 0], "6", "6 x 0.5 s"),
        ("ch1.unit", b"\x1B[2J\0\0\0\0", r#""\u001b[2J""#, r"\u{1b}[2J"),
    ];
    for (name, bytes, for_scripts, for_people) in cases {
        let field = Field::find(Mk32::MAP, name).unwrap();
        assert_eq!((json(field, bytes).to_string(), text(field, bytes)), (for_scripts.into(), for_people.into()));
    }
}
