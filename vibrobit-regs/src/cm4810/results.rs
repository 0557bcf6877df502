//! Sections 5.2-5.5: what the module reports. A row holds the number for index N = 1.

use super::{Band, BufferStream, Channel, Cm4810, Maximum, Minimum, Status, ValueStream};

registers! {
    BLOCKS of Cm4810;

    Cm4810 at 0: ReadOnly, Result {
        0 status: Status, "Status01", "State of the module";
        2690 min_max_counter: u16, "MinMaxCounter01", "Measurements in the minima and maxima; at 0 they are void", role Detail;
    }
    Channel at 0 by 2: ReadOnly, Result {
        2 analog_input: i16, "AnalogInput%", "The signal or a value of it, in 1/32768 of analog_scale";
    }
    Channel at 0 by 8: ReadOnly, Result {
        580 iso10816: u32, "Iso10816_%", "RMS velocity over 10-1000 Hz", unit "0.001 mm/s";
        612 rms_acc_raw: u32, "RmsAccRaw%", "RMS acceleration between the raw signal's frequency limits", unit "0.001 g";
        644 rms_vel_raw: u32, "RmsVelRaw%", "RMS velocity between the raw signal's frequency limits", unit "0.001 mm/s";
        676 rms_acc_envelope: u32, "RmsAccEnvelope%", "RMS of the envelope between its frequency limits", unit "0.001 g";
        708 rms_vel_envelope: u32, "RmsVelEnvelope%", "RMS of the integrated envelope between its frequency limits", unit "0.001 mm/s";
        740 peak_high_frequency: u32, "PeakHighFrequency%", "Peak of the high-passed signal", unit "1/65536 g";
        772 rms_high_frequency: u32, "RmsHighFrequency%", "RMS of the high-passed signal", unit "1/65536 g";
        804 kurtosis_raw: i32, "KurtosisRaw%", "Kurtosis of the raw signal, 0 for Gaussian noise", unit "0.001";
        836 crest_factor_raw: u32, "CrestFactorRaw%", "Peak over RMS of the raw signal", unit "0.001";
        868 skewness_raw: i32, "SkewnessRaw%", "Skewness of the raw signal", unit "0.001";
        // Printed as 982 + N*8, among the bands. All minima lie 2120 above their values, and this one's is 3012 + N*8.
        900 rms_raw: u32, "RmsRaw%", "RMS of the raw signal", unit "1/65536 g";
        932 peak_raw: u32, "PeakRaw%", "Peak of the raw signal", unit "1/65536 g";
    }
    Minimum at 0 by 8: ReadOnly, Detail {
        2700 iso10816: u32, "Iso10816Min%", "Lowest iso10816", unit "0.001 mm/s";
        2732 rms_acc_raw: u32, "RmsAccRawMin%", "Lowest rms_acc_raw", unit "0.001 g";
        2764 rms_vel_raw: u32, "RmsVelRawMin%", "Lowest rms_vel_raw", unit "0.001 mm/s";
        2796 rms_acc_envelope: u32, "RmsAccEnvelopeMin%", "Lowest rms_acc_envelope", unit "0.001 g";
        2828 rms_vel_envelope: u32, "RmsVelEnvelopeMin%", "Lowest rms_vel_envelope", unit "0.001 mm/s";
        2860 peak_high_frequency: u32, "PeakHighFrequencyMin%", "Lowest peak_high_frequency", unit "1/65536 g";
        2892 rms_high_frequency: u32, "RmsHighFrequencyMin%", "Lowest rms_high_frequency", unit "1/65536 g";
        2924 kurtosis_raw: i32, "KurtosisRawMin%", "Lowest kurtosis_raw", unit "0.001";
        2956 crest_factor_raw: u32, "CrestFactorRawMin%", "Lowest crest_factor_raw", unit "0.001";
        2988 skewness_raw: i32, "SkewnessRawMin%", "Lowest skewness_raw", unit "0.001";
        3020 rms_raw: u32, "RmsRawMin%", "Lowest rms_raw", unit "1/65536 g";
        3052 peak_raw: u32, "PeakRawMin%", "Lowest peak_raw", unit "1/65536 g";
    }
    Maximum at 0 by 8: ReadOnly, Detail {
        3340 iso10816: u32, "Iso10816Max%", "Highest iso10816", unit "0.001 mm/s";
        3372 rms_acc_raw: u32, "RmsAccRawMax%", "Highest rms_acc_raw", unit "0.001 g";
        3404 rms_vel_raw: u32, "RmsVelRawMax%", "Highest rms_vel_raw", unit "0.001 mm/s";
        3436 rms_acc_envelope: u32, "RmsAccEnvelopeMax%", "Highest rms_acc_envelope", unit "0.001 g";
        3468 rms_vel_envelope: u32, "RmsVelEnvelopeMax%", "Highest rms_vel_envelope", unit "0.001 mm/s";
        3500 peak_high_frequency: u32, "PeakHighFrequencyMax%", "Highest peak_high_frequency", unit "1/65536 g";
        3532 rms_high_frequency: u32, "RmsHighFrequencyMax%", "Highest rms_high_frequency", unit "1/65536 g";
        3564 kurtosis_raw: i32, "KurtosisRawMax%", "Highest kurtosis_raw", unit "0.001";
        3596 crest_factor_raw: u32, "CrestFactorRawMax%", "Highest crest_factor_raw", unit "0.001";
        3628 skewness_raw: i32, "SkewnessRawMax%", "Highest skewness_raw", unit "0.001";
        3660 rms_raw: u32, "RmsRawMax%", "Highest rms_raw", unit "1/65536 g";
        3692 peak_raw: u32, "PeakRawMax%", "Highest peak_raw", unit "1/65536 g";
    }
    Band at 0 by 8: ReadOnly, Result {
        964 value: u32, "FrequencyBand%", "RMS in 0.001, or noise in 1/65536, of g or mm/s";
        3084 min: u32, "FrequencyBandMin%", "Lowest value", role Detail;
        3724 max: u32, "FrequencyBandMax%", "Highest value", role Detail;
    }
    ValueStream at 0: ReadOnly, Detail {
        320 input_sequence: u8, "ParameterInputSequence01", "The module's half of the handshake";
        321 rx_bytes: [u8; 13], "ParameterRxByte", "A sequence of characteristic values";
    }
    BufferStream at 0: ReadOnly, Detail {
        2368 input_sequence: u8, "BufferInputSequence01", "The module's half of the handshake";
        2369 rx_bytes: [u8; 5], "BufferRxByte", "A sequence of a buffer";
    }
}
