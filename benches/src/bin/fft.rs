//! The FFT beside other Rust crates, and all kernels beside CMSIS-DSP, on this machine.

use std::fmt::Arguments;
use std::hint::black_box;

use benches::{Report, race};
use contests::{Judge, noise, refill};
use dsp_core::fft::Fft;
use fixed_dsp::transform::RfftI32;
use realfft::RealFftPlanner;

struct Stopwatch(Report);

impl Judge for Stopwatch {
    fn judge(&mut self, name: Arguments<'_>, peer_name: &str, contestants: [&mut dyn FnMut(); 3]) {
        let [overhead, ours, peer] = race(contestants);
        self.0.add(&name.to_string(), ours - overhead, peer - overhead, peer_name, "ns");
    }
}

fn main() {
    let mut stopwatch = Stopwatch(Report::default());
    rust_peers(&mut stopwatch.0, |block| _ = black_box(microfft::real::rfft_512(block)));
    rust_peers(&mut stopwatch.0, |block| _ = black_box(microfft::real::rfft_4096(block)));
    rust_peers(&mut stopwatch.0, |block| _ = black_box(microfft::real::rfft_8192(block)));
    contests::run(&mut stopwatch);
    stopwatch.0.print();
}

/// Every transform overwrites its input, so each call starts with a copy, whose time is taken off.
fn rust_peers<const N: usize>(report: &mut Report, microfft: fn(&mut [f32; N])) {
    let codes = noise::<N>();
    let (full_scale, floats) = (codes.map(|code| code << 8), codes.map(|code| code as f32));
    let ([mut spare, mut ours, mut portable, mut fixed], [mut real, mut micro]) = ([[0; N]; 4], [[0.0; N]; 2]);

    let fft = Fft::sized::<N>();
    let (fixed_dsp, mut fixed_lines) = (RfftI32::new(N, false, true), vec![0; 2 * N]);
    let realfft = RealFftPlanner::new().plan_fft_forward(N);
    let (mut real_lines, mut scratch) = (realfft.make_output_vec(), realfft.make_scratch_vec());

    let [copy, ours, portable, fixed, micro, real] = race([
        &mut || _ = refill(&mut spare, &codes),
        &mut || _ = black_box(fft.forward(refill(&mut ours, &codes))),
        &mut || _ = black_box(fft.portable().forward(refill(&mut portable, &codes))),
        &mut || fixed_dsp.run(refill(&mut fixed, &full_scale), black_box(&mut fixed_lines)),
        &mut || microfft(refill(&mut micro, &floats)),
        &mut || _ = black_box(realfft.process_with_scratch(refill(&mut real, &floats), &mut real_lines, &mut scratch)),
    ]);
    let peers =
        [(real, "realfft f32"), (micro, "microfft f32"), (fixed, "fixed-dsp"), (portable, "our portable kernel")];
    for (peer, peer_name) in peers {
        report.add(&format!("real FFT, {N} points"), ours - copy, peer - copy, peer_name, "ns");
    }
}
