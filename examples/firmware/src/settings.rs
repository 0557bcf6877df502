//! The settings that the module starts with.

use vibro_devices::mk32::model::ideal;
use vibrobit_regs::Image;
use vibrobit_regs::mk32::{
    Channel, ChannelMode, Mk32, OrderMode, Output, Rs485, Setpoint, SyncMode, System, Tacho, Zone,
};
use vibrobit_regs::vibrobit::{Baud, Edge, SetpointMode};

/// The top of each channel's range, as an RMS.
pub const RANGE_MM_S: f32 = 15.0;
const WARNING_MM_S: f32 = 4.5;
const TRIP_MM_S: f32 = 11.2;
const ZONES_HZ: [[f32; 2]; Zone::COUNT] = [[10.0, 25.0], [40.0, 60.0], [90.0, 110.0], [120.0, 1000.0]];

// From `vibro logic compile mk32 TEXT`, which spares the firmware the compiler.
/// `Rtp.0 | Rtp.1 | Rtp.2 | Rtp.3`
const ANY_WARNING: [u16; 16] = [0x0BC0, 0x2BC1, 0x2BC2, 0x2BC3, 0xF800, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
/// `Rtp.4 | Rtp.5 | Rtp.6 | Rtp.7`
const ANY_TRIP: [u16; 16] = [0x0BC4, 0x2BC5, 0x2BC6, 0x2BC7, 0xF800, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// Four bearings in RMS mode with zones and orders; a warning on output 1 and a trip on output 2.
pub fn turbine() -> Image<Mk32> {
    let mut settings = ideal::factory_settings();
    settings.set(Rs485.baud(), Baud::B115200);
    settings.set(Tacho::of::<1>().enabled(), true);
    settings.set(Tacho::of::<1>().edge(), Edge::Leading);
    settings.set(System.sync_mode(), SyncMode::Tacho1);

    for channel in Channel::all() {
        settings.set(channel.enabled(), true);
        settings.set(channel.mode(), ChannelMode::Rms);
        settings.set(channel.ac_max(), RANGE_MM_S);
        settings.set(channel.order_mode(), OrderMode::On);
        for (zone, [low_hz, high_hz]) in Zone::all(channel).zip(ZONES_HZ) {
            settings.set(zone.enabled(), true);
            settings.set(zone.low(), low_hz);
            settings.set(zone.high(), high_hz);
        }
    }

    let mut setpoints = Setpoint::all();
    for (level_mm_s, rule, output, led_rule) in [
        (WARNING_MM_S, ANY_WARNING, Output::of::<1>(), Mk32.warning_led_rule()),
        (TRIP_MM_S, ANY_TRIP, Output::of::<2>(), Mk32.alarm_led_rule()),
    ] {
        for (channel, setpoint) in Channel::all().zip(&mut setpoints) {
            settings.set(setpoint.mode(), SetpointMode::Above);
            settings.set(setpoint.parameter(), channel.main_value().address());
            settings.set(setpoint.fault_mask(), channel.into());
            settings.set(setpoint.level(), level_mm_s);
        }
        settings.set(output.rule(), rule);
        settings.set(led_rule, rule);
    }
    settings
}
