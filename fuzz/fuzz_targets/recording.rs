//! Any file is read or refused without a panic. The input is text on its own, or a patch to a sound binary file.

#![no_main]

use vibro_cli::recording::Recording;

const SAMPLES: [&[u8]; 5] = [
    b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x40\x1F\0\0\0\x7D\0\0\x04\0\x10\0data\x08\0\0\0abcdefgh",
    include_bytes!("../../vibro-cli/tests/recordings/plain.mat"),
    include_bytes!("../../vibro-cli/tests/recordings/compressed.mat"),
    include_bytes!("../../vibro-cli/tests/recordings/ascii.uff"),
    include_bytes!("../../vibro-cli/tests/recordings/binary.uff"),
];

libfuzzer_sys::fuzz_target!(|input: (u8, u8, u16, &[u8])| {
    let (sample, options, at, patch) = input;
    let mut file = SAMPLES.get(usize::from(sample % 8)).map_or(Vec::new(), |sample| sample.to_vec());
    let at = usize::from(at) % (file.len() + 1);
    file.splice(at..file.len().min(at + patch.len()), patch.iter().copied());
    let column = (options & 0x0F != 0).then(|| (options & 0x0F).to_string());
    if let Err(error) = Recording::from_bytes(file, column, options & 0x10 != 0) {
        assert!(!error.to_string().contains(|c: char| c.is_control() && c != '\n'), "{error:?}");
    }
});
