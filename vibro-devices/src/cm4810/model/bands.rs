//! What a range of frequencies holds (3.5).

use dsp_core::band::{Band, Edges};
use dsp_core::spectrum::Spectrum;
use vibrobit_regs::cm4810::{self as regs, BandConfig};

use crate::cm4810::range::WINDOW;
use crate::cm4810::{Range, Setup};

/// The value of one of the 32 bands, in the unit of `spectrum`.
pub(super) fn measure(
    band: regs::Band,
    setup: &Setup,
    speeds: [u16; 4],
    range: Range,
    spectrum: &impl Spectrum,
) -> f32 {
    let config = setup.get(band.config());
    if config.contains(BandConfig::NOISE) {
        return noise(config.quadrant(), range, spectrum);
    }
    let word = |register| f32::from(setup.get::<u16>(register));
    let (centre_hz, half_width_hz) = if config.contains(BandConfig::FOLLOW_SPEED) {
        let speed = config.speed().map_or(0, |speed| speeds[speed.index()]);
        (f32::from(speed) * word(band.order()) / 10_000.0, word(band.tolerance()) / 100.0)
    } else {
        ((word(band.high()) + word(band.low())) / 8.0, (word(band.high()) - word(band.low())) / 8.0)
    };
    let within = |low_hz: f32, high_hz: f32| rms(low_hz.max(range.min_hz()), high_hz.min(range.max_hz()), spectrum);
    if !config.contains(BandConfig::HARMONICS) || centre_hz == 0.0 || half_width_hz < 0.0 {
        within(centre_hz - half_width_hz, centre_hz + half_width_hz)
    } else if centre_hz <= 2.0 * half_width_hz + range.line_hz() {
        // The harmonics' windows run into each other, and no line may count twice.
        within(centre_hz - half_width_hz, range.max_hz())
    } else {
        let centres = (1..WINDOW).map(|harmonic| harmonic as f32 * centre_hz);
        let levels = (centres.take_while(|centre_hz| centre_hz - half_width_hz <= range.max_hz()))
            .map(|centre_hz| within(centre_hz - half_width_hz, centre_hz + half_width_hz));
        libm::sqrtf(levels.map(|level| level * level).sum())
    }
}

/// The RMS of the lines between the limits, and of the nearest line outside each by one less its distance in lines.
pub(super) fn rms(low_hz: f32, high_hz: f32, spectrum: &impl Spectrum) -> f32 {
    // That is the same as letting each line reach halfway to its neighbours, in a band that is one line wider.
    let half_line_hz = spectrum.line_hz() / 2.0;
    match Band::new(low_hz - half_line_hz, high_hz + half_line_hz) {
        Ok(band) if low_hz <= high_hz => band.with_edges(Edges::Proportional).rms(spectrum),
        _ => 0.0,
    }
}

/// The median amplitude of the lines in a quarter of the range, which tones do not move.
fn noise(quadrant: u8, range: Range, spectrum: &impl Spectrum) -> f32 {
    let edge_hz = |quarters: u8| (f32::from(quarters) * range.max_hz() / 4.0).max(range.min_hz());
    let lines = Band::new(edge_hz(quadrant - 1), edge_hz(quadrant)).map_or(0..0, |band| band.lines(spectrum));
    // The bits of a positive float sort as the float does, and faster.
    let mut powers = [0; WINDOW / 8];
    let count = powers.iter_mut().zip(lines).map(|(power, line)| *power = spectrum.power(line).to_bits()).count();
    let (_, &mut median, _) = powers[..count.max(1)].select_nth_unstable(count / 2);
    libm::sqrtf(2.0 * f32::from_bits(median))
}
