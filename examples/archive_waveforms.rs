//! Follows a VIB-8 over Modbus TCP and keeps each new waveform as a WAV file in g.
//!
//! ```text
//! vibro sim vib8 --tcp 5020 --config examples/vib8.toml --input 1=sine:80Hz,rms=9mm/s --speed 10
//! cargo run --example archive_waveforms -- 127.0.0.1:5020 archive
//! ```

use std::error::Error;
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, thread};

use vibro_devices::vib8::blocking::Driver;
use vibro_devices::vib8::{self, WaveformInfo};
use vibrobit_rtu::link::Connection;
use vibrobit_rtu::transport::Tcp;
use vibrobit_rtu::{Dialect, Unit, client};

const STANDARD_GRAVITY: f32 = 9.806_65;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, address, folder] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: archive_waveforms HOST:PORT FOLDER".into());
    };
    fs::create_dir_all(folder)?;
    let link = Connection::new(Tcp::connect(address, Duration::from_secs(3))?, client::Config::tcp(Dialect::MODBUS));
    let mut module = Driver::new(link, Unit::new(1));

    let mut earlier = None;
    loop {
        let status = module.status()?;
        let changes = status.changes_since(earlier.replace(status).as_ref());
        if changes.missed_waveforms() > 0 {
            eprintln!("{} waveforms were replaced before they were seen", changes.missed_waveforms());
        }
        for id in changes.waveforms() {
            let download = module.waveform_info(id).and_then(|info| {
                let mut codes = vec![0; info.sample_count];
                module.download(&info, &mut codes, |_| ()).map(|()| (info, codes))
            });
            match download {
                Ok((info, codes)) => println!("{}", save(Path::new(folder), &info, &codes)?.display()),
                Err(lost @ (vib8::Error::NotStored(_) | vib8::Error::Replaced(_))) => eprintln!("{lost}"),
                Err(error) => return Err(error.into()),
            }
        }
        thread::sleep(Duration::from_secs(1));
    }
}

/// The module has no clock and its numbers start again with each reboot, so the name begins with our own time.
fn save(folder: &Path, info: &WaveformInfo, codes: &[i32]) -> Result<PathBuf, Box<dyn Error>> {
    let now_s = SystemTime::UNIX_EPOCH.elapsed()?.as_secs();
    let events: Vec<String> = info.events.members().map(|event| event.to_string()).collect();
    let cause = if events.is_empty() { "timer".into() } else { events.join("-") };
    let path = folder.join(format!("{now_s}-{}-{}-{cause}.wav", info.id.channel, info.id.number));

    let (sample_rate, sample_format) = (info.rate_hz as u32, hound::SampleFormat::Float);
    let spec = hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format };
    let mut wav = hound::WavWriter::new(BufWriter::new(File::create_new(&path)?), spec)?;
    info.accelerations(codes).try_for_each(|m_s2| wav.write_sample(m_s2 / STANDARD_GRAVITY))?;
    wav.finalize()?;
    Ok(path)
}
