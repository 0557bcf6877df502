//! The codes and flags of the MK32's registers.

use super::{Channel, Jump, Output, Setpoint, Tacho, Virtual};

codes! {
    /// What a channel measures.
    ChannelMode {
        Dc = 0, "dc", "A quantity carried by the DC current";
        Speed = 1, "speed", "Shaft speed; channels 1 and 2 only";
        Rms = 2, "rms", "RMS over 10-1000 Hz, usually of velocity";
        PeakToPeak = 3, "peak_to_peak", "Peak-to-peak over 5-500 Hz, usually of displacement";
    }

    /// Whether a channel measures orders.
    OrderMode {
        Off = 0, "off", "It does not";
        On = 1, "on", "It does";
        LessRunout = 2, "less_runout", "It subtracts the runout learnt at low speed; peak-to-peak mode only";
    }

    /// What a virtual channel computes.
    VirtualMode {
        Integrate = 0, "integrate", "Peak-to-peak displacement from the RMS velocity of its first source";
        Add = 1, "add", "The vector sum of its two sources";
    }

    /// A physical or a virtual channel.
    Source {
        Ch1 = 0x000, "ch1", "Channel 1";
        Ch2 = 0x001, "ch2", "Channel 2";
        Ch3 = 0x002, "ch3", "Channel 3";
        Ch4 = 0x003, "ch4", "Channel 4";
        Virtual1 = 0x100, "virtual1", "Virtual channel 1";
        Virtual2 = 0x101, "virtual2", "Virtual channel 2";
        Virtual3 = 0x102, "virtual3", "Virtual channel 3";
        Virtual4 = 0x103, "virtual4", "Virtual channel 4";
    }

    /// Whether once-per-turn pulses are passed on.
    RepeatPulses {
        Off = 0, "off", "They are not";
        Leading = 1, "leading", "They are, and the leading edge counts";
        Trailing = 2, "trailing", "They are, and the trailing edge counts";
    }

    /// The tachometer that orders and zones follow.
    SyncMode {
        Off = 0, "off", "None";
        Tacho1 = 1, "tacho1", "The first";
        Tacho2 = 2, "tacho2", "The second";
        FailOver = 3, "fail_over", "The first, or the second while the first has no pulses";
    }
}

flags! {
    /// The state of a channel; `Rch1` to `Rch4` in a rule.
    ChannelStatus: u16 {
        ENABLED = 0, "enabled", "The channel is on";
        SENSOR_LOW = 4, "sensor_low", "The sensor current is too low";
        SENSOR_HIGH = 5, "sensor_high", "The sensor current is too high";
        STARTING = 6, "starting", "The pause after a reset or a sensor fault has not ended";
        RUNOUT_LEARNT = 7, "runout_learnt", "The runout is known";
        RUNOUT_AWAITED = 8, "runout_awaited", "The runout waits for a suitable speed";
        RUNOUT_LEARNING = 9, "runout_learning", "The runout is being learnt";
        MEASURES_DC = 14, "measures_dc", "The DC component is computed";
        MEASURES_ORDERS = 15, "measures_orders", "Orders are measured";
        [0x000E => "speed" = 0x2, "rms" = 0x4, "peak_to_peak" = 0x6]
    }

    /// The state of a tachometer; `Rchf1` and `Rchf2` in a rule.
    TachoStatus: u16 {
        ENABLED = 0, "enabled", "The speed is measured";
        REPEATS_PULSES = 1, "repeats_pulses", "Pulses are passed on";
        TRAILING_EDGE = 2, "trailing_edge", "The pulses passed on count by their trailing edge";
        CHECKS_STABILITY = 3, "checks_stability", "Stability is watched";
        STOPPED = 4, "stopped", "There are no pulses";
        STABLE = 7, "stable", "The speed is stable";
    }

    /// The state of the module; `Rdv` in a rule.
    Status: u16 {
        STORAGE_FAULT = 0, "storage_fault", "The EEPROM has failed";
        RAM_FAULT = 1, "ram_fault", "The RAM has failed";
        ADC_FAULT = 2, "adc_fault", "The ADC has failed";
        LOAD_FAILED = 3, "load_failed", "Both copies of a section of settings are bad";
        LOADED_RESERVE = 4, "loaded_reserve", "A section came from its reserve copy";
        WRITE_PROTECTED = 5, "write_protected", "The EEPROM is write-protected";
        IDENTITY_FAULT = 6, "identity_fault", "The identification is damaged";
        RULE_FAULT = 7, "rule_fault", "A rule is invalid";
        ALL_CHANNELS_OFF = 9, "all_channels_off", "Every channel is off";
        RS485_OFF = 10, "rs485_off", "The RS485 port is off";
        CAN_OFF = 11, "can_off", "The CAN port is off";
        BLOCKED_AT_STARTUP = 12, "blocked_at_startup", "The logic outputs are still blocked after a reset";
        BLOCKED_BY_USER = 13, "blocked_by_user", "The logic outputs were blocked by a command or a button";
        ONE_WRITE_ALLOWED = 14, "one_write_allowed", "A single write is allowed";
    }

    /// Faults, and masks of them; `Rer` in a rule.
    Faults: u16 {
        CH1 = 0, "ch1", "Channel 1 is faulty or starting";
        CH2 = 1, "ch2", "Channel 2 is faulty or starting";
        CH3 = 2, "ch3", "Channel 3 is faulty or starting";
        CH4 = 3, "ch4", "Channel 4 is faulty or starting";
        TACHO1 = 4, "tacho1", "Tachometer 1 has no pulses";
        TACHO2 = 5, "tacho2", "Tachometer 2 has no pulses";
        SPEED_UNKNOWN = 6, "speed_unknown", "The synchronizing tachometer gives no speed";
        SPEED_UNSTABLE = 7, "speed_unstable", "Its speed is not stable";
        INPUT_ACTIVE = 8, "input_active", "The logic input is active";
        INPUT_INACTIVE = 9, "input_inactive", "The logic input is not active";
        VIRTUAL1 = 12, "virtual1", "Virtual channel 1 has no result";
        VIRTUAL2 = 13, "virtual2", "Virtual channel 2 has no result";
        VIRTUAL3 = 14, "virtual3", "Virtual channel 3 has no result";
        VIRTUAL4 = 15, "virtual4", "Virtual channel 4 has no result";
    }

    /// The logic outputs and the two LEDs that rules drive.
    Outputs: u32 {
        OUTPUT1 = 0, "output1", "Output 1";
        OUTPUT2 = 1, "output2", "Output 2";
        OUTPUT3 = 2, "output3", "Output 3";
        OUTPUT4 = 3, "output4", "Output 4";
        OUTPUT5 = 4, "output5", "Output 5";
        OUTPUT6 = 5, "output6", "Output 6";
        OUTPUT7 = 6, "output7", "Output 7";
        OUTPUT8 = 7, "output8", "Output 8";
        OUTPUT9 = 8, "output9", "Output 9";
        OUTPUT10 = 9, "output10", "Output 10";
        OUTPUT11 = 10, "output11", "Output 11";
        OUTPUT12 = 11, "output12", "Output 12, which also signals lost settings";
        OUTPUT13 = 12, "output13", "Output 13";
        OUTPUT14 = 13, "output14", "Output 14";
        WARNING_LED = 14, "warning_led", "The 'War' LED";
        ALARM_LED = 15, "alarm_led", "The 'Alarm' LED";
    }

    /// A set of setpoints; `Rtp` in a rule.
    Setpoints: u32 {
        SETPOINT0 = 0, "setpoint0", "Setpoint 0";
        SETPOINT1 = 1, "setpoint1", "Setpoint 1";
        SETPOINT2 = 2, "setpoint2", "Setpoint 2";
        SETPOINT3 = 3, "setpoint3", "Setpoint 3";
        SETPOINT4 = 4, "setpoint4", "Setpoint 4";
        SETPOINT5 = 5, "setpoint5", "Setpoint 5";
        SETPOINT6 = 6, "setpoint6", "Setpoint 6";
        SETPOINT7 = 7, "setpoint7", "Setpoint 7";
        SETPOINT8 = 8, "setpoint8", "Setpoint 8";
        SETPOINT9 = 9, "setpoint9", "Setpoint 9";
        SETPOINT10 = 10, "setpoint10", "Setpoint 10";
        SETPOINT11 = 11, "setpoint11", "Setpoint 11";
        SETPOINT12 = 12, "setpoint12", "Setpoint 12";
        SETPOINT13 = 13, "setpoint13", "Setpoint 13";
        SETPOINT14 = 14, "setpoint14", "Setpoint 14";
        SETPOINT15 = 15, "setpoint15", "Setpoint 15";
        SETPOINT16 = 16, "setpoint16", "Setpoint 16";
        SETPOINT17 = 17, "setpoint17", "Setpoint 17";
        SETPOINT18 = 18, "setpoint18", "Setpoint 18";
        SETPOINT19 = 19, "setpoint19", "Setpoint 19";
        SETPOINT20 = 20, "setpoint20", "Setpoint 20";
        SETPOINT21 = 21, "setpoint21", "Setpoint 21";
        SETPOINT22 = 22, "setpoint22", "Setpoint 22";
        SETPOINT23 = 23, "setpoint23", "Setpoint 23";
        SETPOINT24 = 24, "setpoint24", "Setpoint 24";
        SETPOINT25 = 25, "setpoint25", "Setpoint 25";
        SETPOINT26 = 26, "setpoint26", "Setpoint 26";
        SETPOINT27 = 27, "setpoint27", "Setpoint 27";
        SETPOINT28 = 28, "setpoint28", "Setpoint 28";
        SETPOINT29 = 29, "setpoint29", "Setpoint 29";
        SETPOINT30 = 30, "setpoint30", "Setpoint 30";
        SETPOINT31 = 31, "setpoint31", "Setpoint 31";
    }

    /// A set of jump detectors; `Rjl` and `Rja` in a rule.
    Jumps: u32 {
        JUMP0 = 0, "jump0", "Jump detector 0";
        JUMP1 = 1, "jump1", "Jump detector 1";
        JUMP2 = 2, "jump2", "Jump detector 2";
        JUMP3 = 3, "jump3", "Jump detector 3";
        JUMP4 = 4, "jump4", "Jump detector 4";
        JUMP5 = 5, "jump5", "Jump detector 5";
        JUMP6 = 6, "jump6", "Jump detector 6";
        JUMP7 = 7, "jump7", "Jump detector 7";
    }

    /// The state of a channel as an MK20 or MK30 reports it.
    LegacyStatus: u16 {
        SENSOR_LOW = 2, "sensor_low", "The sensor current is too low";
        SENSOR_HIGH = 3, "sensor_high", "The sensor current is too high";
        WARNING1 = 4, "warning1", "The first setpoint of the main value has tripped";
        WARNING2 = 5, "warning2", "The second has tripped";
        ALARM = 6, "alarm", "The third has tripped";
        LOW_BAND = 7, "low_band", "The setpoint of zone 0 has tripped";
        JUMP = 8, "jump", "The main value has jumped";
        ORDER_JUMP = 9, "order_jump", "The first order has jumped";
    }

    /// A request to capture. Start from [`CaptureTask::of`].
    CaptureTask: u16 {
        SPECTRUM = 2, "spectrum", "A spectrum, not a waveform";
        SHORT = 3, "short", "A waveform of 50 ms, not of 500 ms";
        START = 4, "start", "Start the capture";
        CANCEL = 5, "cancel", "Cancel the running capture; it overrides START";
        [0x0003 => "ch2" = 1, "ch3" = 2, "ch4" = 3]
    }

    /// The state of a capture.
    CaptureStatus: u16 {
        SPECTRUM = 2, "spectrum", "It is a spectrum, not a waveform";
        SHORT = 3, "short", "It is a waveform of 50 ms, not of 500 ms";
        BUSY = 4, "busy", "It is running";
        SAMPLING = 5, "sampling", "It waits for samples";
        COMPUTING = 6, "computing", "It waits for the computation";
        READY = 7, "ready", "The data can be read";
        CANCELLED = 8, "cancelled", "It was cancelled";
        REJECTED = 9, "rejected", "A new request came while it was running";
        [0x0003 => "ch2" = 1, "ch3" = 2, "ch4" = 3]
    }
}

impl Source {
    /// The physical channel, if it is one.
    pub fn channel(self) -> Option<Channel> {
        Channel::all().nth(u16::from(self).into())
    }

    /// The virtual channel, if it is one.
    pub fn virtual_channel(self) -> Option<Virtual> {
        Virtual::all().nth(u16::from(self).checked_sub(Self::Virtual1.into())?.into())
    }
}

impl ChannelStatus {
    /// The status of a channel in `mode`, with no flag set.
    pub fn of(mode: ChannelMode) -> Self {
        Self(u16::from(mode).min(7) << 1)
    }

    /// The mode in force.
    pub fn mode(self) -> ChannelMode {
        (self.0 >> 1 & 7).into()
    }
}

impl From<Channel> for Faults {
    fn from(channel: Channel) -> Self {
        Self(Self::CH1.0 << channel.index())
    }
}

impl From<Tacho> for Faults {
    fn from(tacho: Tacho) -> Self {
        Self(Self::TACHO1.0 << tacho.index())
    }
}

impl From<Virtual> for Faults {
    fn from(channel: Virtual) -> Self {
        Self(Self::VIRTUAL1.0 << channel.index())
    }
}

impl From<Output> for Outputs {
    fn from(output: Output) -> Self {
        Self(1 << output.index())
    }
}

impl From<Setpoint> for Setpoints {
    fn from(setpoint: Setpoint) -> Self {
        Self(1 << setpoint.index())
    }
}

impl From<Jump> for Jumps {
    fn from(jump: Jump) -> Self {
        Self(1 << jump.index())
    }
}

fn channel_in(word: u16) -> Channel {
    Channel::all().nth((word & 3).into()).unwrap_or(super::CH1)
}

impl CaptureTask {
    /// A request for 500 ms of the waveform of `channel`; flags turn it into the other kinds.
    pub const fn of(channel: Channel) -> Self {
        Self(channel.index() as u16 | Self::START.0)
    }

    /// The channel to capture.
    pub fn channel(self) -> Channel {
        channel_in(self.0)
    }
}

impl CaptureStatus {
    /// The status that names the channel and the kind of `task`, with no other flag set.
    pub const fn of(task: CaptureTask) -> Self {
        Self(task.0 & 0x000F)
    }

    /// The channel that was captured.
    pub fn channel(self) -> Channel {
        channel_in(self.0)
    }
}
