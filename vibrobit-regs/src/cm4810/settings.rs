//! Sections 5.2-5.5: what a host writes, and where it reads it back. Defaults are those of a bus controller.

use super::{
    AnalogConfig, AnalogScale, Band, BandConfig, BufferStream, Channel, Cm4810, Control, EnvelopeRange, HighPass,
    MinFrequency, PerChannel, RawRange, SensorConfig, Speed, ValueStream,
};

registers! {
    BLOCKS of Cm4810;

    Cm4810 at 0: WriteOnly, Setting {
        514 sensor_config: SensorConfig, "SensorConfig01", "Sensor supply, velocity, buffer length and function model", echo 514;
        518 min_frequency_raw: PerChannel<MinFrequency>, "MinFrequencyRaw01", "Lower limit of the raw signal, with velocity on", echo 562;
        522 min_frequency_envelope: PerChannel<MinFrequency>, "MinFrequencyEnvelope01", "Lower limit of the envelope, with velocity on", echo 566;
        526 max_frequency_raw: PerChannel<RawRange>, "MaxFrequencyRaw01", "Upper limit of the raw signal", default 0x2222, echo 554;
        1298 analog_scale: PerChannel<AnalogScale>, "AnalogInputScale01", "Full scale of analog_input", default 0x8888, echo 546;
        1302 high_pass: HighPass, "HighFrequencyConfig01", "Corner for the envelopes and the high-frequency values", default 1, echo 550;
        1306 max_frequency_envelope: PerChannel<EnvelopeRange>, "MaxFrequencyEnvelope01", "Upper limit of the envelope", echo 558;
        1310 autogain_delay: u16, "AutogainDelay01", "Quiet measurements before the gain rises", unit "0.3 s", default 50, range 1..=65535, echo 526;
        1330 analog_config: AnalogConfig, "AnalogInputConfig01", "What analog_input computes, when, and of which signal", echo 570;
    }
    Channel at 0 by 4: WriteOnly, Setting {
        1314 analog_samples: u16, "SamplesAnalogInput%", "Samples for each value in analog_input, to 8191; 0: the signal itself; 32768: see analog_cyclic_samples", echo 530;
    }
    Band at 0 by 24: WriteOnly, Setting {
        530 config: BandConfig, "FrequencyBand%Config", "The band's channel, signal and kind", echo 1218;
        538 order: u16, "FrequencyBand%DmgFreq60rpm", "Centre of a band that follows a speed, as a multiple of it", unit "0.01", echo 1226;
        542 tolerance: u16, "FrequencyBand%Tolerance", "Half the width of a band that follows a speed", unit "0.01 Hz", echo 1230;
        546 low: u16, "FrequencyBand%LowerFrequency", "Lower edge of a fixed band", unit "0.25 Hz", range 0..=40000, echo 1234;
        550 high: u16, "FrequencyBand%UpperFrequency", "Upper edge of a fixed band", unit "0.25 Hz", range 0..=40000, echo 1238;
    }
    ValueStream at 0: WriteOnly, Interface {
        // A host must set the delay first (3.6.3).
        270 forward_delay: u16, "ParameterForwardDelay01", "Pause after each sequence", unit "us";
        263 forward: u8, "ParameterForward01", "Sequences that may be unacknowledged", default 1, range 1..=7;
        352 output_sequence: u8, "ParameterOutputSequence01", "The host's half of the handshake", role Control;
    }
    BufferStream at 0: WriteOnly, Interface {
        2318 forward_delay: u16, "BufferForwardDelay01", "Pause after each sequence", unit "us";
        2311 forward: u8, "BufferForward01", "Sequences that may be unacknowledged", default 1, range 1..=7;
        2400 output_sequence: u8, "BufferOutputSequence01", "The host's half of the handshake", role Control;
        2401 tx_bytes: [u8; 4], "BufferTxByte", "A request for a buffer", role Control;
    }

    Cm4810 at 0: WriteOnly, Control {
        0 control: Control, "Control01", "Locks the data, and renews the minima and maxima";
        2 analog_control: u16, "AnalogInputControlByte01", "Bit N-1 enables or triggers the analog_input of channel N", range 0..=15;
    }
    Speed at 0 by 2: WriteOnly, Control {
        4 frequency: u16, "ActSpeed%", "Shaft speed", unit "0.01 Hz";
    }
    Channel at 0 by 4: WriteOnly, Control {
        26 analog_cyclic_samples: u16, "AnalogInputSamples%", "Samples for each value in analog_input, if analog_samples says so", range 0..=8191;
    }

    Cm4810 at 0: ReadOnly, Detail {
        514 sensor_config_read: SensorConfig, "SensorConfig01Read", "Echo of sensor_config";
        526 autogain_delay_read: u16, "AutogainDelay01Read", "Echo of autogain_delay", unit "0.3 s";
        546 analog_scale_read: PerChannel<AnalogScale>, "AnalogInputScale01Read", "Echo of analog_scale";
        550 high_pass_read: HighPass, "HighFrequencyConfig01Read", "Echo of high_pass";
        554 max_frequency_raw_read: PerChannel<RawRange>, "MaxFrequencyRaw01Read", "Echo of max_frequency_raw";
        558 max_frequency_envelope_read: PerChannel<EnvelopeRange>, "MaxFrequencyEnvelope01Read", "Echo of max_frequency_envelope";
        562 min_frequency_raw_read: PerChannel<MinFrequency>, "MinFrequencyRaw01Read", "Echo of min_frequency_raw, or 15 where the range sets the limit";
        566 min_frequency_envelope_read: PerChannel<MinFrequency>, "MinFrequencyEnvelope01Read", "Echo of min_frequency_envelope, or 15 where the range sets the limit";
        570 analog_config_read: AnalogConfig, "AnalogInputConfig01Read", "Echo of analog_config";
    }
    Channel at 0 by 4: ReadOnly, Detail {
        530 analog_samples_read: u16, "SamplesAnalogInput%Read", "Echo of analog_samples";
    }
    Band at 0 by 24: ReadOnly, Detail {
        1218 config_read: BandConfig, "FrequencyBand%ConfigRead", "Echo of config";
        1226 order_read: u16, "FrequencyBand%DmgFreq60rpmRead", "Echo of order", unit "0.01";
        1230 tolerance_read: u16, "FrequencyBand%ToleranceRead", "Echo of tolerance", unit "0.01 Hz";
        1234 low_read: u16, "FrequencyBand%LowerFrequencyRead", "Echo of low", unit "0.25 Hz";
        1238 high_read: u16, "FrequencyBand%UpperFrequencyRead", "Echo of high", unit "0.25 Hz";
    }
}
