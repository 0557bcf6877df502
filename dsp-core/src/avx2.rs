//! What the AVX2 kernels share: the check for the instructions, and safe loads and stores.

#![allow(unsafe_code)]

use core::arch::x86_64::{__m256i, _mm256_loadu_si256, _mm256_storeu_si256};

cpufeatures::new!(cpuid, "avx2");

/// Proof that this processor has AVX2.
#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    /// Asks the processor once, and remembers.
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        cpuid::get().then_some(Self(()))
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn load(words: &[i32; 8]) -> __m256i {
    // SAFETY: the array is as large as a vector, and this load needs no alignment.
    unsafe { _mm256_loadu_si256(words.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(crate) fn store(words: &mut [i32; 8], vector: __m256i) {
    // SAFETY: the array is as large as a vector, and this store needs no alignment.
    unsafe { _mm256_storeu_si256(words.as_mut_ptr().cast(), vector) }
}
