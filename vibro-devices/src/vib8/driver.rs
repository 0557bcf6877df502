//! The host's view of a VIB-8: what has changed, its waveforms and its settings.

mod settings;
mod state;
mod status;
mod waveform;

use vibrobit_regs::Address;
use vibrobit_regs::vib8::Vib8;
use vibrobit_rtu::client;

use super::InvalidSetting;

pub use settings::Applied;
pub use state::{ChannelState, Reading};
pub use status::{Changes, Status, WaveformId};
pub use waveform::{Method, WaveformInfo};

/// A VIB-8 on link `L`.
///
/// ```
/// # use vibrobit_rtu::{Unit, link::Link};
/// use vibro_devices::vib8::{Driver, Error};
///
/// async fn follow<L: Link>(link: L) -> Result<(), Error<L::Io>> {
///     let mut module = Driver::new(link, Unit::new(192));
///     let mut earlier = None;
///     loop {
///         let status = module.status().await?;
///         let changes = status.changes_since(earlier.as_ref());
///         for channel in changes.channels().members() {
///             println!("{channel}: {:?}", module.channel_state(channel).await?.measurements[1].value);
///         }
///         for id in changes.waveforms() {
///             let info = module.waveform_info(id).await?;
///             let mut codes = vec![0; info.sample_count];
///             module.download(&info, &mut codes, |_done| ()).await?;
///         }
///         earlier = Some(status);
///         module.link_mut().wait(std::time::Duration::from_secs(1)).await;
///     }
/// }
/// ```
///
/// The manual fixes the order of words, low first: give the link the plain [`MODBUS`](vibrobit_rtu::Dialect::MODBUS)
/// dialect.
pub type Driver<L> = crate::driver::Driver<Vib8, L>;

/// Why a procedure failed. `E` is the error of the link's transport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// A read or a write failed.
    #[error(transparent)]
    Driver(#[from] crate::driver::Error<E>),
    /// The module holds no such waveform.
    #[error("the module does not hold {0}")]
    NotStored(WaveformId),
    /// The waveform was dropped during its download. What was read of it is worthless.
    #[error("{0} was replaced during its download")]
    Replaced(WaveformId),
    /// Without function 23, other clients kept changing the selection between this one's write and its read.
    #[error("{0} cannot be read: other clients keep selecting their own")]
    Contended(WaveformId),
    /// The size, the rate or a factor of a waveform cannot be right.
    #[error("the module describes {0} with an impossible size, rate or scale")]
    Implausible(WaveformId),
    /// The settings would not work. Nothing was written.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),
    /// A staged register does not hold what was written. Nothing was committed.
    #[error("the staged setting at {0} did not keep its value")]
    NotKept(Address),
    /// The settings in force are as they were.
    #[error("the module did not commit the staged settings (its error code is {0}): is the commit word right?")]
    NotCommitted(u16),
}

impl<E> From<client::Error<E>> for Error<E> {
    fn from(error: client::Error<E>) -> Self {
        Self::Driver(error.into())
    }
}

/// The same driver with plain calls.
pub mod blocking {
    use vibrobit_regs::vib8::{Channel, Vib8};
    use vibrobit_rtu::blocking::Blocking;
    use vibrobit_rtu::link::Link;

    use super::{Applied, ChannelState, Error, Method, Status, WaveformId, WaveformInfo};
    use crate::driver::blocking::wrap;
    #[cfg(feature = "alloc")]
    use crate::settings::{Field, Settings};

    /// The blocking driver of a VIB-8.
    pub type Driver<L> = crate::driver::blocking::Driver<Vib8, L>;

    impl<L: Link + Blocking> Driver<L> {
        wrap! {
            fn status() -> Result<Status, Error<L::Io>>;
            fn channel_state(channel: Channel) -> Result<ChannelState, Error<L::Io>>;
            fn waveform_info(id: WaveformId) -> Result<WaveformInfo, Error<L::Io>>;
            fn waveform_info_by(id: WaveformId, method: Method) -> Result<WaveformInfo, Error<L::Io>>;
            fn download(info: &WaveformInfo, codes: &mut [i32], progress: impl FnMut(usize)) -> Result<(), Error<L::Io>>;
            fn revert_staged() -> Result<bool, Error<L::Io>>;
            fn commit(word: u32) -> Result<Applied, Error<L::Io>>;
            fn reboot(words: [u16; 4]) -> Result<(), Error<L::Io>>;
        }

        #[cfg(feature = "alloc")]
        wrap! {
            fn read_in_force(fields: &[Field]) -> Result<Settings, Error<L::Io>>;
            fn stage(settings: &Settings) -> Result<(), Error<L::Io>>;
            fn configure(settings: &Settings, commit_word: Option<u32>) -> Result<Applied, Error<L::Io>>;
        }
    }
}
