//! The state that every module has.

use vibrobit_regs::{Device, Image};

use super::behaviour::Behaviour;
use super::can::Schedule;
use super::port::{PortState, SwapWords};
use super::{Config, PortId};

/// Tells a person at the far end of the wire that this is not the vendor's firmware.
const NOTE: &[u8] = b"vibro model";
const NOTE_OFFSET: usize = 8;

/// How the last save since the reset ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Save {
    None,
    Done,
    Failed,
    NoSuchSection,
}

pub(crate) struct Shared<D: Device> {
    pub(crate) registers: Image<D>,
    pub(super) config: Config,
    pub(super) cycles: u64,
    pub(super) startup_cycles: u32,
    pub(super) blocked_by_user: bool,
    pub(super) write_protected: bool,
    /// Bit N stands for the Nth area of settings.
    pub(super) lost_sections: u64,
    pub(super) reserve_sections: u64,
    pub(super) storage_failed: bool,
    pub(super) last_save: Save,
    pub(super) ports: [PortState; 3],
    pub(super) swap_words: Option<SwapWords>,
    pub(super) can: Schedule,
}

#[cfg_attr(
    not(all(feature = "mk11", feature = "mk22", feature = "mk32")),
    allow(dead_code, reason = "no one module reports all of this")
)]
impl<D: Device> Shared<D> {
    pub(super) const fn new(config: Config) -> Self {
        Self {
            registers: Image::new(),
            config,
            cycles: 0,
            startup_cycles: 0,
            blocked_by_user: false,
            write_protected: false,
            // Until power-up nothing is loaded.
            lost_sections: u64::MAX,
            reserve_sections: 0,
            storage_failed: false,
            last_save: Save::None,
            ports: PortState::AT_RESET,
            swap_words: None,
            can: Schedule::OFF,
        }
    }

    /// Loses what a reset loses.
    pub(super) fn forget(&mut self) {
        for area in D::AREAS {
            self.registers.reset(area);
        }
        (self.lost_sections, self.reserve_sections) = (0, 0);
        (self.blocked_by_user, self.storage_failed, self.last_save) = (false, false, Save::None);
        self.ports = PortState::AT_RESET;
    }

    pub(super) fn identify<K: Behaviour<D>>(&mut self) {
        let [board, firmware] = K::IDENTITY_AREAS;
        if let Ok(bytes) = self.registers.bytes_mut(board, NOTE_OFFSET + NOTE.len()) {
            bytes[..2].copy_from_slice(&self.config.serial_number.to_le_bytes());
            bytes[2..4].copy_from_slice(&self.config.year.to_le_bytes());
            bytes[NOTE_OFFSET..].copy_from_slice(NOTE);
        }
        let digit = |place: u16| b'0' + (K::VERSION / place % 10) as u8;
        if let Ok(bytes) = self.registers.bytes_mut(firmware, 4) {
            bytes.copy_from_slice(&[digit(100), b'.', digit(10), digit(1)]);
        }
    }

    /// Counts one measuring cycle. Call it before the cycle's status is published.
    pub(crate) fn count_cycle(&mut self) {
        self.cycles += 1;
        self.startup_cycles = self.startup_cycles.saturating_sub(1);
        for port in &mut self.ports {
            port.silent_cycles = port.silent_cycles.saturating_add(1);
        }
        self.can.count_cycle();
    }

    pub(crate) const fn is_blocked(&self) -> bool {
        self.is_blocked_by_user() || self.is_starting() || self.has_lost_settings()
    }

    pub(crate) const fn is_blocked_by_user(&self) -> bool {
        self.blocked_by_user
    }

    pub(crate) const fn is_starting(&self) -> bool {
        self.startup_cycles > 0
    }

    /// Both copies of a section were bad, so the module must not measure.
    pub(crate) const fn has_lost_settings(&self) -> bool {
        self.lost_sections != 0
    }

    /// Bit N: the Nth area of settings was lost.
    pub(crate) const fn lost_sections(&self) -> u64 {
        self.lost_sections
    }

    /// Bit N: the Nth area of settings came from its reserve copy.
    pub(crate) const fn reserve_sections(&self) -> u64 {
        self.reserve_sections
    }

    pub(crate) const fn has_storage_failed(&self) -> bool {
        self.storage_failed
    }

    pub(crate) const fn is_write_protected(&self) -> bool {
        self.write_protected
    }

    pub(crate) const fn last_save(&self) -> Save {
        self.last_save
    }

    pub(crate) const fn is_port_on(&self, port: PortId) -> bool {
        self.ports[port as usize].server.is_some()
    }

    pub(crate) const fn may_write_once(&self, port: PortId) -> bool {
        self.ports[port as usize].may_write_once
    }

    /// The cycles since the port last replied, or was started.
    pub(crate) const fn silent_cycles(&self, port: PortId) -> u32 {
        self.ports[port as usize].silent_cycles
    }

    pub(crate) const fn is_can_on(&self) -> bool {
        self.can.config.is_some()
    }

    /// The state of the terminals, given what the logic demands and the module's fault output.
    pub(crate) const fn terminals(&self, demanded: u32, fault_output: u32) -> u32 {
        if self.has_lost_settings() {
            fault_output
        } else if self.is_blocked() {
            0
        } else {
            demanded
        }
    }
}
