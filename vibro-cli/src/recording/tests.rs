//! The readers against files from other writers, and against text as people save it.

use std::io::Cursor;

use super::*;

/// What every sample file holds.
const SAMPLES: [f64; 7] = [1.0, -2.0, 3.5, -0.25, 0.0, 8.0, -4.0];

const MAT: &[u8] = include_bytes!("../../tests/recordings/plain.mat");
const COMPRESSED_MAT: &[u8] = include_bytes!("../../tests/recordings/compressed.mat");
const UFF: &[u8] = include_bytes!("../../tests/recordings/ascii.uff");
const BINARY_UFF: &[u8] = include_bytes!("../../tests/recordings/binary.uff");

#[derive(Debug)]
struct Read {
    samples: Vec<f64>,
    rate_hz: f64,
    unit: Unit,
    notes: String,
}

/// Reads with `options` such as `column=2 rate=1000`.
fn read(bytes: impl AsRef<[u8]>, options: &str) -> Result<Read, String> {
    let option = |key| options.split(' ').find_map(|option| option.strip_prefix(key));
    let options = Options {
        column: option("column=").map(str::to_owned),
        rate_hz: option("rate=").map(|rate| rate.parse().unwrap()),
        unit: option("unit=").map(|unit| unit.parse().unwrap()),
        scale: option("scale=").map(|scale| scale.parse().unwrap()),
        spelling: Spelling::Flag,
    };
    let (input, mut request) = (Input::from_bytes(bytes.as_ref().to_vec()), Request::new(&options));
    let path = Path::new(option("name=").unwrap_or_default());
    let recording = Recording::read(input, path, &mut request).map_err(|error| error.to_string())?;
    let (mut pass, mut block, mut samples) = (recording.samples().unwrap(), Vec::new(), Vec::new());
    while pass.read(&mut block).unwrap() {
        samples.append(&mut block);
    }
    Ok(Read { samples, rate_hz: recording.rate_hz, unit: recording.unit, notes: request.notes().join("\n") })
}

#[track_caller]
fn assert_reads(bytes: impl AsRef<[u8]>, options: &str, rate_hz: f64, unit: Unit) {
    let shown = String::from_utf8_lossy(bytes.as_ref()).chars().take(200).collect::<String>();
    let read = read(bytes, options).unwrap_or_else(|error| panic!("{error}\n{options}\n{shown}"));
    assert_eq!((&read.samples[..], read.rate_hz, read.unit), (&SAMPLES[..], rate_hz, unit), "{options}\n{shown}");
}

#[track_caller]
fn assert_refuses(bytes: impl AsRef<[u8]>, options: &str, cause: &str) {
    let message = read(bytes, options).unwrap_err();
    assert!(message.contains(cause), "expected `{cause}` in: {message}");
}

/// `head`, then a row for each sample, with `T` for its time at 2 kHz, `I` for its index and `X` for its value.
fn table(head: &str, row: &str) -> String {
    let row = |(index, value): (usize, &f64)| {
        let time = format!("{:.4}", index as f64 / 2000.0);
        row.replace('T', &time).replace('I', &index.to_string()).replace('X', &format!("{value:.2}"))
    };
    SAMPLES.iter().enumerate().map(row).fold(head.to_owned(), |text, row| text + &row)
}

/// A table whose times are `stamps`.
fn timed(stamps: impl Iterator<Item = String>) -> String {
    stamps.fold("time,g\n".to_owned(), |text, stamp| text + &stamp + ",0.5\n")
}

fn hound_wav(bits_per_sample: u16, channels: u16) -> Vec<u8> {
    let spec = hound::WavSpec { channels, sample_rate: 8000, bits_per_sample, sample_format: hound::SampleFormat::Int };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
    for (sample, channel) in SAMPLES.iter().flat_map(|sample| (1..=channels).map(move |channel| (sample, channel))) {
        let code = sample / 16.0 * 2f64.powi(i32::from(bits_per_sample) - 1);
        writer.write_sample(if channel == channels { code as i32 } else { 1 }).unwrap();
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

#[test]
fn wav_of_any_width_and_number_of_channels() {
    for (bits, channels) in [(8, 1), (16, 1), (16, 2), (24, 1), (24, 3), (32, 6)] {
        assert_reads(hound_wav(bits, channels), &format!("column={channels} unit=g scale=16"), 8000.0, Unit::G);
    }
    assert!(read(hound_wav(16, 1), "unit=g").unwrap().notes.contains("`--scale X`"));
}

#[test]
fn wav_with_doubles_an_odd_chunk_and_a_long_size() {
    let mut bytes = b"RF64\xFF\xFF\xFF\xFFWAVEds64\x10\0\0\0\0\0\0\0\0\0\0\0\x38\0\0\0\0\0\0\0".to_vec();
    bytes
        .extend(b"LIST\x03\0\0\0abc\0fmt \x10\0\0\0\x03\0\x01\0\x40\x1F\0\0\0\xFA\0\0\x08\0\x40\0data\xFF\xFF\xFF\xFF");
    bytes.extend(SAMPLES.iter().flat_map(|sample| sample.to_le_bytes()));
    assert_reads([&bytes[..], b"LIST\x04\0\0\0abcd"].concat(), "unit=g", 8000.0, Unit::G);
    bytes.splice(bytes.len() - 8.., f64::NAN.to_le_bytes());
    assert_refuses(bytes, "unit=g", "sample 7 is NaN");
}

#[test]
fn matlab_variables_fields_cells_and_matrices() {
    for bytes in [MAT, COMPRESSED_MAT] {
        assert_reads(bytes, "column=bearing.gs unit=g", 48_828.0, Unit::G);
        assert_reads(bytes, "column=GS unit=g", 48_828.0, Unit::G);
        assert_reads(bytes, "column=runs(2).data unit=g", 1280.0, Unit::G);
        assert_reads(bytes, "column=counts rate=5 unit=g scale=0.25", 5.0, Unit::G);
        for column in ["columns(:,2)", "rows(2,:)", "cells{2}", "1"] {
            assert_reads(bytes, &format!("column={column} rate=5 unit=g"), 5.0, Unit::G);
        }
        assert_refuses(bytes, "column=counts unit=g", "`--rate HZ`");
        assert_refuses(bytes, "column=data", "several channels");
        assert_refuses(bytes, "", "  1  `bearing.gs`\n  2  `counts`");
    }
}

#[test]
fn matlab_in_big_endian() {
    let words = [14, 104, 6, 8, 6, 0, 5, 8, 7, 1, 0x0001_0001, 0x7800_0000, 9, 56].map(u32::to_be_bytes);
    let bytes =
        [&[b' '; 124][..], b"\x01\0MI", words.as_flattened(), SAMPLES.map(f64::to_be_bytes).as_flattened()].concat();
    assert_reads(bytes, "column=x rate=5 unit=g", 5.0, Unit::G);
}

#[test]
fn matlab_nesting_and_checksums() {
    let cell = [14, 1 << 20, 6, 8, 1, 0, 5, 8, 1, 1, 0x0001_0001, 0x63].map(u32::to_le_bytes);
    let nested = [&MAT[..128], &cell.as_flattened().repeat(40), &vec![0; 1 << 20]].concat();
    assert_refuses(nested, "", "nested beyond 32 levels");
    let mut bytes = COMPRESSED_MAT.to_vec();
    *bytes.last_mut().unwrap() ^= 1;
    assert_refuses(bytes, "column=1 unit=g", "does not decompress");
}

#[test]
fn uff_time_records() {
    for bytes in [UFF, BINARY_UFF] {
        assert_reads(bytes, "column=even", 2560.0, Unit::M_S2);
        assert_reads(bytes, "column=2", 2560.0, Unit::G);
        assert_refuses(bytes, "column=FRF", "  1  `even`\n  2  `listed`");
    }
    assert_refuses(String::from_utf8_lossy(UFF).replace('\n', "\r"), "column=2", "CR line ends");
    let spoilt = String::from_utf8_lossy(UFF).replace("-2.50000000000e-01", "-2.5000000000xe-01");
    assert_refuses(spoilt, "column=even", "line 32: `-2.5000000000xe-01` is not a number");
}

#[test]
fn no_prefix_of_a_binary_file_gives_other_samples() {
    let wav = hound_wav(24, 1);
    for (bytes, magic, options) in [
        (&wav[..wav.len() / 3 * 3 - 1], 4, "unit=g scale=16"),
        (MAT, 10, "column=cells{2} rate=5 unit=g"),
        (COMPRESSED_MAT, 10, "column=cells{2} rate=5 unit=g"),
        (UFF, 13, "column=listed"),
        (BINARY_UFF, 13, "column=listed"),
    ] {
        let outcomes: Vec<_> = (magic..bytes.len()).map(|len| read(&bytes[..len], options)).collect();
        assert!(outcomes.iter().flatten().all(|read| read.samples == SAMPLES));
        // A cut between two variables or datasets leaves a whole file.
        let named =
            outcomes.iter().filter(|read| read.as_ref().is_err_and(|error| error.contains("truncated"))).count();
        assert!(named * 100 >= outcomes.len() * 97, "{named} of {}", outcomes.len());
    }
}

#[test]
fn mislabelled_files_are_named() {
    assert_refuses("", "", "empty");
    assert_refuses("PK\x03\x04", "name=data.csv", "Excel workbook");
    assert_refuses("MATLAB 7.3 MAT-file", "", "`-v7`");
    assert_refuses("<!DOCTYPE html>", "name=97.mat", "web page");
    assert_refuses([1, 2, 3, 4, 5, 6], "name=a.WAV", "named as WAV but holds other binary data");
    assert!(read(MAT, "name=a.wav column=1 unit=g").unwrap().notes.contains("named as WAV but holds MATLAB"));
}

#[test]
fn text_with_any_separator_heading_and_time() {
    for text in [
        table("time,accel [g]\n", "T,X\n"),
        table("t;a (g)\r\n", "T;X\r\n").replace('.', ","),
        table("Zeit\tBeschleunigung\rs\tg\r", "T\tX\r"),
        table("Time [s]  Accel [g]\n", "  T   X \n").replace('.', ","),
        table("# time_s accel_g\n", "T X\n"),
        table("\"time\",\"Accel, g\",\"a \"\"b\"\"\"\n", "\"T\",\"X\",\"one,\ntwo\"\n").replace('.', ","),
        table("Pump 3, 0.007\" pit\n\nSerial,1234\nTime,Ch1,\n[s],[g],\n", "T, X,\n") + ",,\n\n",
        table("sep=;\nindex;time in s;a in g\n", "I;T;X\n"),
        table("date,time,g\n", "31/01/2024,12:00:0T,X\n"),
        table("g,t\n", "X,T\n"),
        table("stamp,a/g\n", "2024-01-31 23:59:5T,X\n").replace("2024-01-31 ", "2024-01-31T"),
        table("Sample rate: 2 kHz\naccel_g\n", "X\n").replace('-', "−"),
        table("fs,2000\nsample,g\n", "I,Xe0\n"),
    ] {
        assert_reads(text, "", 2000.0, Unit::G);
    }
    assert_reads(table("", "T X\n"), "unit=g", 2000.0, Unit::G);
    assert_reads(table("", "X\n").replace('.', ","), "rate=5 unit=g", 5.0, Unit::G);
    assert_reads(table(",0,1\n", "I,7,X\n"), "column=3 rate=5 unit=g", 5.0, Unit::G);
    assert_reads(table("t [ms],mA\n", "I,X\n"), "", 1000.0, Unit::MA);
}

#[test]
fn text_in_any_encoding() {
    let text = table("Время, с;Вибрация, мкм;Ток\n", "T;X;4\n");
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        mark.encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
    };
    let cyrillic = encoding_rs::WINDOWS_1251.encode(&text).0.into_owned();
    let marked = format!("\u{FEFF}{text}").into_bytes();
    for bytes in [
        marked,
        cyrillic,
        utf16("\u{FEFF}", u16::to_le_bytes),
        utf16("\u{FEFF}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ] {
        assert_reads(bytes, "column=вибрация", 2000.0, Unit::UM);
    }
    assert_reads(encoding_rs::WINDOWS_1252.encode(&table("t,a [m/s²]\n", "T,X\n")).0, "", 2000.0, Unit::M_S2);
}

#[test]
fn what_text_leaves_open_is_asked_for() {
    assert_refuses(table("t,x,y\n", "T,X,X\n"), "", "`--column C`, by number or name:\n  2  `x`\n  3  `y`");
    assert_refuses(table("", "X;7\n"), "", "  1  begins with `1.00`\n  2  begins with `7`");
    assert_refuses(table("", "X\n"), "", "`--rate HZ`\nthe file gives no unit: add `--unit U`, one of g, mg, m/s2");
    assert_refuses(table("time,g\n", "I,X\n"), "", "`--rate HZ`");
    assert_refuses(table("t,acc_v\n", "T,X\n"), "", "no unit");
    assert_refuses(table("t,p [Pa]\n", "T,X\n"), "", "unknown unit `Pa`");
    let notes = read(table("t,g\n", "T,X\n"), "rate=1000 unit=m/s2").unwrap().notes;
    assert!(notes.contains("a rate of 2000 Hz") && notes.contains("the unit `g`"), "{notes}");
}

#[test]
fn a_bad_cell_is_reported_with_its_line() {
    let (pair, single) = (table("t,g\n", "T,X\n"), table("g\n", "X\n"));
    for bad in ["NaN", "#DIV/0!", "n/a", "1.2.3", "1.5x"] {
        for (text, good, line) in [(&pair, "1.00", 2), (&pair, "3.50", 4), (&single, "1.00", 2), (&single, "8.00", 7)] {
            assert_refuses(text.replace(good, bad), "rate=2000", &format!("line {line}: `{bad}`"));
        }
    }
    assert_refuses(pair.replace("0.0000", "start"), "", "line 2: `start` in column 1");
    assert_refuses(pair.replace("3.50", ""), "", "line 4: column 2 is empty");
    assert_refuses(pair.replace("3.50", "1,234.5"), "", "line 4: `0.0010,1,234.5` has 3 cells");
    assert_refuses(pair.replace("3.50", "\"1,234\""), "", "line 4: `1,234` in column 2 has another decimal mark");
    assert_refuses(table("t,a\n", "T,X g\n"), "unit=g", "line 2: `1.00 g` in column 2");
    assert_refuses(table("x,y\n", "X,(X)\n"), "rate=5 unit=g", "2 channels");
    assert_refuses(pair + "0.00", "", "line 9: `0.00` has 1 of 2 cells; is the file truncated?");
    assert!(read(single.replace("3.50", ""), "rate=5").unwrap().notes.contains("line 4 is empty"));
    assert_refuses("1.5,".repeat(20_000), "", "longer than 64 KiB");
}

#[test]
fn rounded_times_give_the_exact_rate() {
    for (rate_hz, decimals) in [(25_600.0, 6), (25_600.0, 4), (1024.0, 3), (51_562.5, 9)] {
        let text = timed((0..8000).map(|index| format!("{:.decimals$}", f64::from(index) / rate_hz)));
        assert_eq!(read(text, "").unwrap().rate_hz, rate_hz);
    }
    let midnight = timed(["23:59:59.5", "23:59:59.75", "00:00:00", "00:00:00.25"].map(String::from).into_iter());
    assert_eq!(read(midnight, "").unwrap().rate_hz, 4.0);
}

#[test]
fn uneven_times_are_reported_with_their_line() {
    let at_1_khz =
        |ticks: fn(i32) -> i32| timed((0..3000).map(|index| format!("{:.3}", f64::from(ticks(index)) / 1e3)));
    let gap = at_1_khz(|index| index + i32::from(index >= 2000));
    assert_refuses(&gap, "", "line 2002: a gap in time, 0.002 s");
    assert!(read(&gap, "rate=1000").unwrap().notes.contains("line 2002: a gap"));
    assert_refuses(at_1_khz(|index| index - i32::from(index >= 10)), "", "line 12: time advances by only 0 s");
    assert_refuses(at_1_khz(|index| index % 1500), "", "line 1502: time goes back");
    assert_refuses(at_1_khz(|index| 2 * index + (index - 1500).max(0)), "", "the sample rate changes");
}
