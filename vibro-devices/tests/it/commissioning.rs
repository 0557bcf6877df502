//! The drivers of the Vibrobit modules, against their models, over a line in memory.

#![cfg(all(feature = "std", feature = "mk11", feature = "mk22", feature = "mk32"))]

/// Runs a test that is generic over the module, for each module and each way of speaking to it.
macro_rules! on_each_module {
    ($test:ident) => {
        for speech in $crate::commissioning::rig::Speech::ALL {
            $test::<vibrobit_regs::mk11::Mk11>(speech);
            $test::<vibrobit_regs::mk22::Mk22>(speech);
            $test::<vibrobit_regs::mk32::Mk32>(speech);
        }
    };
}

mod faults;
mod procedures;
mod reading;
mod rig;
mod writing;
