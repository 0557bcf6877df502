//! The transforms, filters and statistics, on noise of every width and on the extremes.

use dsp_core::band::{Band, Edges};
use dsp_core::fft::Fft;
use dsp_core::filter::{Butterworth, Decimator, DecimatorConfig, Integrator};
use dsp_core::spectrum::{Analyzer, Spectrum};
use dsp_core::stats::{Moments, Rms};
use dsp_core::window::Window;
use fastrand::Rng;

use crate::Digest;

type Part = fn(&mut Digest, &mut Rng);
type Filter<'a> = &'a mut dyn FnMut(&mut [i32]);

/// Hands `report` the name and the checksum of each part.
pub fn run(mut report: impl FnMut(&str, u32)) {
    let parts: [(_, Part); _] =
        [("fft", transforms), ("spectra", spectra), ("filters", filters), ("statistics", statistics)];
    for (name, part) in parts {
        report(name, Digest::of(|digest| part(digest, &mut Rng::with_seed(1))));
    }
}

const SIGNALS: [fn(&mut Rng, usize) -> i32; 7] = [
    |random, _| random.i32(..),
    |random, _| random.i32(..) >> 8,
    |random, _| random.i32(2000..2100),
    |random, _| if random.bool() { i32::MIN } else { i32::MAX },
    |_, index| if index % 8 < 4 { i32::MIN } else { i32::MAX },
    |_, index| if index == 3 { -1000 } else { 0 },
    |_, _| i32::MIN,
];

/// Fills `block` with each signal in turn, for `work`.
fn with_signals(block: &mut [i32], random: &mut Rng, mut work: impl FnMut(&mut [i32])) {
    for signal in SIGNALS {
        block.iter_mut().enumerate().for_each(|(index, sample)| *sample = signal(random, index));
        work(block);
    }
}

fn transforms(digest: &mut Digest, random: &mut Rng) {
    let mut memory = [0; 8192];
    let small = [Fft::sized::<16>(), Fft::sized::<32>(), Fft::sized::<64>(), Fft::sized::<128>()];
    for fft in small.into_iter().chain([Fft::sized::<512>(), Fft::sized::<4096>(), Fft::sized::<8192>()]) {
        for transform in [Fft::forward, Fft::inverse] {
            with_signals(&mut memory[..fft.size()], random, |block| {
                digest.words(&[transform(fft, block).unwrap().exponent()]);
                digest.words(block);
            });
        }
    }
}

fn spectra(digest: &mut Digest, random: &mut Rng) {
    let band = Band::new(10.0, 1000.0).unwrap().with_edges(Edges::Proportional);
    for window in [Window::Rectangular, Window::Hann, Window::Hamming, Window::BlackmanHarris, Window::FlatTop] {
        let analyzer = Analyzer::new(Fft::sized::<512>(), window, 5156.25).unwrap();
        with_signals(&mut [0; 512], random, |block| {
            let spectrum = analyzer.analyze(block).unwrap();
            digest.floats(spectrum.amplitudes());
            digest.floats([spectrum.mean(), spectrum.phase_deg(9), band.rms(&spectrum.integrated())]);
            digest.floats(band.peak(&spectrum).map(|peak| peak.frequency_hz));
            digest.floats([spectrum.into_peak_to_peak(&band)]);
        });
    }
}

fn filters(digest: &mut Digest, random: &mut Rng) {
    let mut block = [0; 701];
    for corner_hz in [0.05, 10.0, 1000.0, 4000.0] {
        let mut high_pass = Butterworth::<2>::high_pass(corner_hz, 10_000.0).unwrap();
        let mut low_pass = Butterworth::<3>::low_pass(corner_hz, 10_000.0).unwrap();
        let mut integrator = Integrator::<2>::new(corner_hz, 10_000.0, 100.0).unwrap();
        let filters: [Filter<'_>; _] =
            [&mut |run| high_pass.process(run), &mut |run| low_pass.process(run), &mut |run| integrator.process(run)];
        for filter in filters {
            with_signals(&mut block, random, |block| {
                filter(block);
                digest.words(block);
            });
        }
    }
    for factor in 2..=9 {
        let mut decimator = Decimator::<256>::new(DecimatorConfig::new(factor)).unwrap();
        with_signals(&mut block, random, |block| digest.words(decimator.process(block, &mut [0; 351]).unwrap()));
    }
}

fn statistics(digest: &mut Digest, random: &mut Rng) {
    for len in [1, 11, 12, 13, 1000] {
        with_signals(&mut [0; 1000][..len], random, |block| {
            let (mut rms, mut moments) = (Rms::new(), Moments::new());
            rms.push(block);
            moments.push(block);
            let summary = moments.summary().unwrap();
            digest.floats([rms.value(), Some(summary.ac_rms), summary.excess_kurtosis].into_iter().flatten());
        });
    }
}
