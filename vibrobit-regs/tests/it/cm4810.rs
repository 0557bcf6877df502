//! The map against the manual.

use vibrobit_regs::Device;
use vibrobit_regs::cm4810::*;
use vibrobit_regs::table::{Entry, Role};

fn entry(name: &str) -> Entry {
    Cm4810::MAP.find(name).unwrap()
}

#[test]
fn the_map_is_sound() {
    crate::soundness::check(Cm4810::MAP);
}

#[test]
fn the_last_of_each_repeated_block_follows_the_manuals_formula() {
    for (name, number, designation) in [
        ("ch4.analog_input", 2 * 4, "AnalogInput04"),
        ("speed4.frequency", 2 + 4 * 2, "ActSpeed04"),
        ("ch4.analog_cyclic_samples", 22 + 4 * 4, "AnalogInputSamples04"),
        ("ch4.analog_samples", 1310 + 4 * 4, "SamplesAnalogInput04"),
        ("ch4.analog_samples_read", 526 + 4 * 4, "SamplesAnalogInput04Read"),
        ("ch4.iso10816", 572 + 4 * 8, "Iso10816_04"),
        ("ch4.rms_raw", 892 + 4 * 8, "RmsRaw04"),
        ("ch4.min.kurtosis_raw", 2916 + 4 * 8, "KurtosisRawMin04"),
        ("ch4.max.peak_raw", 3684 + 4 * 8, "PeakRawMax04"),
        ("band32.value", 956 + 32 * 8, "FrequencyBand32"),
        ("band1.min", 3076 + 8, "FrequencyBandMin01"),
        ("band32.max", 3716 + 32 * 8, "FrequencyBandMax32"),
        ("band32.order", 514 + 32 * 24, "FrequencyBand32DmgFreq60rpm"),
        ("band32.high_read", 1214 + 32 * 24, "FrequencyBand32UpperFrequencyRead"),
    ] {
        assert_eq!((entry(name).address().0, &*entry(name).manual_name()), (number, designation), "{name}");
    }
}

#[test]
fn each_setting_leads_to_its_echo() {
    for setting in Cm4810::MAP.entries().filter(|entry| entry.role() == Role::Setting) {
        let echo = Cm4810::MAP.at(setting.read_address().unwrap()).unwrap();
        assert_eq!(*echo.manual_name(), format!("{}Read", setting.manual_name()));
        assert_eq!(echo.format(), setting.format());
    }
    assert_eq!(entry("value_stream.forward").read_address(), None);
}

#[test]
fn items_agree_with_their_rows() {
    for item in Item::all() {
        let [value, min, max] =
            [item.address(), item.min_address(), item.max_address()].map(|at| Cm4810::MAP.at(at).unwrap());
        let without = |entry: Entry, word| entry.manual_name().replace(word, "");
        assert_eq!([without(min, "Min"), without(max, "Max")], [without(value, "_"), without(value, "_")]);
        assert_eq!(item.is_signed(), value.format().scalar().name() == "i32");
        if let Item::Channel(channel, characteristic) = item {
            assert_eq!(without(value, "_"), format!("{characteristic:?}0{}", channel.number()));
            let step = characteristic.step();
            let fraction = if step.counts_per_unit() == 1000.0 { "0.001" } else { "1/65536" };
            assert_eq!(value.unit(), Some(format!("{fraction} {}", step.unit().unwrap_or("")).trim()));
        }
    }
}

#[test]
fn the_stream_has_the_manuals_offsets() {
    let mut values = Values::default();
    values[(CH1, Characteristic::RmsAccRaw)] = 0x80_0102;
    values[(CH2, Characteristic::KurtosisRaw)] = -1500;
    values[(CH4, Characteristic::Iso10816)] = 0xFF_FFFF;
    values[Band::of::<32>()] = 7;
    let mut expected = [0; 240];
    for (offset, bytes) in [(0, [0x80, 1, 2]), (60, [0xFF, 0xFA, 0x24]), (126, [0xFF; 3]), (237, [0, 0, 7])] {
        expected[offset..offset + 3].copy_from_slice(&bytes);
    }
    let mut message = [0; Values::BYTES];
    values.encode(&mut message);
    assert_eq!((message, Values::decode(&expected)), (expected, values));
}

#[test]
fn a_count_too_wide_is_sent_as_an_overflow() {
    let (mut values, mut message) = (Values::default(), [0; Values::BYTES]);
    values[(CH1, Characteristic::RmsAccRaw)] = 1 << 24;
    values[(CH1, Characteristic::SkewnessRaw)] = -9_000_000;
    values.encode(&mut message);
    assert_eq!((&message[..3], &message[30..33]), (&[0xFF; 3][..], &[0x7F, 0xFF, 0xFF][..]));
}

#[test]
fn buffers_have_the_manuals_numbers() {
    let numbers: Vec<u8> = Buffer::all().map(Buffer::number).collect();
    assert_eq!((&numbers[..6], &numbers[18..]), (&[9, 25, 66, 82, 67, 83][..], &[15, 31, 78, 94, 79, 95][..]));
    let request = BufferRequest { buffer: Buffer::Spectrum(CH2, Signal::RawAcceleration), words: 4097 };
    assert_eq!((request.to_bytes(), BufferRequest::parse(&[71, 0x10, 1])), ([71, 0x10, 1], Some(request)));
    assert_eq!(BufferRequest::parse(&[10, 0, 1]), None);
}

#[test]
fn fields_lie_in_the_manuals_bits() {
    let mut bytes = [0; 2];
    let ranges = PerChannel::all(RawRange::Hz2000).with(CH3, RawRange::Hz200);
    Cm4810.max_frequency_raw().encode(ranges, &mut bytes).unwrap();
    assert_eq!((u16::from_le_bytes(bytes), ranges.get(CH3).hz()), (0x2522, Some(200)));

    let band = BandConfig::new(CH4, Signal::EnvelopeAcceleration).following(Speed::of::<3>()).noise_in(2).unwrap();
    assert_eq!((band.bits(), band.channel(), band.quadrant()), (0x3273, Some(CH4), 2));
    assert_eq!((AnalogConfig::computing(CH2, AnalogValue::Rms) | AnalogConfig::wideband(CH2)).bits(), 0x2008);
    assert_eq!((Status::overflow(CH4).bits(), AnalogScale::G128.full_scale()), (1 << 8, Some(128.0)));
}

#[test]
fn function_models_have_the_registers_of_their_tables() {
    use FunctionModel::{BusController, FastMaster, SlowMaster, Standard};
    let (cyclic, acyclic) = (Some(Transfer::Cyclic), Some(Transfer::Acyclic));
    for (name, transfers) in [
        ("status", [cyclic; 4]),
        ("band32.high", [acyclic; 4]),
        ("ch1.max.rms_raw", [acyclic; 4]),
        ("speed1.frequency", [None, cyclic, cyclic, cyclic]),
        ("ch4.analog_cyclic_samples", [cyclic, cyclic, cyclic, None]),
        ("band32.value", [None, None, acyclic, acyclic]),
        ("value_stream.forward", [acyclic, acyclic, None, None]),
        ("value_stream.rx_bytes", [None, cyclic, None, None]),
        ("buffer_stream.tx_bytes", [cyclic, cyclic, None, None]),
    ] {
        let found = [Standard, FastMaster, SlowMaster, BusController].map(|model| model.transfer(&entry(name)));
        assert_eq!(found, transfers, "{name}");
    }
    let names = ["status", "ch4.analog_input", "control", "speed4.frequency", "analog_control"];
    assert_eq!(names.map(|name| BusController.can_offset(&entry(name)).unwrap()), [2, 18, 2, 18, 22]);
}
