//! A client's settings.

use core::time::Duration;

use crate::Dialect;
use crate::rtu::Line;

/// The settings of a [`Client`](super::Client).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    pub(super) dialect: Dialect,
    /// `None` for TCP.
    pub(super) line: Option<Line>,
    pub(super) timeout: Duration,
    pub(super) turnaround: Duration,
    pub(super) retries: u8,
    pub(super) repeat_writes: bool,
    late_window: Option<Duration>,
    long_transfers: bool,
}

impl Config {
    /// RTU frames on `line`.
    pub const fn rtu(dialect: Dialect, line: Line) -> Self {
        Self { line: Some(line), ..Self::tcp(dialect) }
    }

    /// Modbus TCP frames.
    pub const fn tcp(dialect: Dialect) -> Self {
        Self {
            dialect,
            line: None,
            timeout: Duration::from_secs(1),
            turnaround: Duration::from_millis(100),
            retries: 1,
            repeat_writes: false,
            late_window: None,
            long_transfers: false,
        }
    }

    /// Sets how long a server may take to begin its reply, from the end of the request. Default: 1 s.
    #[must_use]
    pub const fn with_timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// Sets how long servers are left alone after a broadcast. Default: 100 ms.
    #[must_use]
    pub const fn with_turnaround(mut self, turnaround: Duration) -> Self {
        self.turnaround = turnaround;
        self
    }

    /// Sets how often a read is sent again after a timeout. Default: once.
    #[must_use]
    pub const fn with_retries(mut self, retries: u8) -> Self {
        self.retries = retries;
        self
    }

    /// Lets writes, commands and vendor functions be sent again like reads. They may then be carried out twice, and a
    /// refusal speaks for the last attempt only. Default: no.
    #[must_use]
    pub const fn with_repeated_writes(mut self, repeat: bool) -> Self {
        self.repeat_writes = repeat;
        self
    }

    /// Sets how long an RTU unit is not asked again after a timeout, so that its late reply cannot pass for the answer
    /// to the next request. Default: the timeout.
    #[must_use]
    pub const fn with_late_window(mut self, window: Duration) -> Self {
        self.late_window = Some(window);
        self
    }

    /// Allows transfers beyond the standard's limits where the dialect does. The Vibrobit manuals do not say what the
    /// one-byte count holds then; this crate takes it to be the length modulo 256. Default: no.
    #[must_use]
    pub const fn with_long_transfers(mut self, allow: bool) -> Self {
        self.long_transfers = allow;
        self
    }

    pub(super) fn airtime(&self, bytes: usize) -> Duration {
        self.line.map(|line| line.airtime(bytes)).unwrap_or_default()
    }

    pub(super) fn late_window(&self) -> Duration {
        self.late_window.unwrap_or(self.timeout)
    }

    pub(super) const fn effective_dialect(&self) -> Dialect {
        let standard = Dialect::MODBUS;
        if self.long_transfers {
            self.dialect
        } else {
            self.dialect.limited_to(standard.max_read() as u16, standard.max_write() as u16)
        }
    }
}
