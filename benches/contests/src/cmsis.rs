//! The few functions of CMSIS-DSP that we run against. `benches/cmsis.sh` builds them.

/// Room for any of the library's instance structures, which its `init` functions fill.
#[derive(Default)]
#[repr(C)]
pub struct Instance([u64; 8]);

#[link(name = "cmsis", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {
    pub fn arm_rfft_init_q31(fft: *mut Instance, size: u32, inverse: u32, natural_order: u32) -> i8;
    pub fn arm_rfft_q31(fft: *const Instance, input: *mut i32, output: *mut i32);

    pub fn arm_fir_decimate_init_q31(
        fir: *mut Instance,
        tap_count: u16,
        factor: u8,
        taps: *const i32,
        state: *mut i32,
        block_len: u32,
    ) -> i8;
    pub fn arm_fir_decimate_q31(fir: *const Instance, input: *const i32, output: *mut i32, len: u32);

    pub fn arm_biquad_cascade_df1_init_q31(
        iir: *mut Instance,
        stages: u8,
        taps: *const i32,
        state: *mut i32,
        shift: i8,
    );
    pub fn arm_biquad_cascade_df1_q31(iir: *const Instance, input: *const i32, output: *mut i32, len: u32);

    pub fn arm_biquad_cas_df1_32x64_init_q31(
        iir: *mut Instance,
        stages: u8,
        taps: *const i32,
        state: *mut i64,
        shift: u8,
    );
    pub fn arm_biquad_cas_df1_32x64_q31(iir: *const Instance, input: *const i32, output: *mut i32, len: u32);

    pub fn arm_rms_q31(input: *const i32, len: u32, rms: *mut i32);
}
