//! What to tell a person at the rack when an exchange fails.

use std::io;

use miette::{Report, miette};
use vibrobit_rtu::client::{Error, Symptom};
use vibrobit_rtu::pdu::Exception;

use super::{Endpoint, Settings};

/// A failed exchange, remembered until a driver's error about it comes up.
#[derive(Debug)]
pub(super) struct Failure {
    message: String,
    help: Option<String>,
}

impl Failure {
    pub(super) fn new(error: &Error<io::Error>, settings: &Settings) -> Self {
        Self { message: error.to_string(), help: help(error, settings) }
    }

    /// Drivers wrap errors in ways that hide their type, so this one is recognised by its text.
    pub(super) fn annotate(&self, report: Report, place: &str) -> Report {
        let causes: Vec<String> = report.chain().map(ToString::to_string).collect();
        if !causes.iter().any(|cause| cause.contains(&self.message)) {
            return report;
        }
        let mut message = place.to_owned();
        for cause in causes {
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        let help: Vec<String> =
            report.help().map(|help| help.to_string()).into_iter().chain(self.help.clone()).collect();
        if help.is_empty() { miette!("{message}") } else { miette!(help = help.join("\n"), "{message}") }
    }
}

fn help(error: &Error<io::Error>, settings: &Settings) -> Option<String> {
    let is_serial = matches!(settings.endpoint, Endpoint::Serial(_));
    let is_vibrobit = settings.dialect.bytes_per_address() == 1;
    let other_dialect = if settings.dialect.counts_bytes() { "modbus" } else { "vibrobit" };
    let text = match error {
        Error::Timeout { symptom, .. } | Error::WrongReply { symptom, .. } => match symptom {
            Symptom::Silence if is_serial => {
                "the usual causes: a wrong --unit, --baud or --parity; A and B swapped; the module unpowered, or its \
                 port switched off. `vibro scan` finds what is on the line"
            }
            Symptom::Silence => {
                "the usual causes: a wrong --unit behind a gateway; a --timeout shorter than the gateway's own; a port \
                 that is not Modbus TCP, or is switched off"
            }
            Symptom::OtherDialect if is_vibrobit => return Some(format!("try --dialect {other_dialect}")),
            Symptom::OtherDialect => "this may be a Vibrobit module set to VibrobitRTU: check DEVICE and --unit",
            Symptom::Echo => "add --echo",
            Symptom::NoEcho => "leave --echo out, unless the adapter hears its own transmissions",
            Symptom::OtherUnit(_) | Symptom::Mismatch => {
                "the usual causes: a second client on the line; a --timeout too short, so that replies come late"
            }
            _ if is_serial => {
                "the usual causes: a wrong --baud or --parity; A and B swapped; no terminator or no common ground; two \
                 modules with one address"
            }
            _ => "the network is losing data, or --timeout is too short",
        },
        Error::Exception { exception, .. } => match *exception {
            Exception::ILLEGAL_DATA_ADDRESS | Exception::ILLEGAL_DATA_VALUE | Exception::ILLEGAL_SIZE
                if is_vibrobit =>
            {
                return Some(format!("check that DEVICE names this module; if it does, try --dialect {other_dialect}"));
            }
            Exception::ILLEGAL_FUNCTION | Exception::ILLEGAL_DATA_ADDRESS => {
                "check that DEVICE names the module at this --unit"
            }
            Exception::NEGATIVE_ACKNOWLEDGE => "the module forbids changes over this port, or cannot do that just now",
            Exception::GATEWAY_PATH_UNAVAILABLE | Exception::GATEWAY_TARGET_SILENT => {
                "the gateway answers, the module does not: check --unit and the gateway's serial settings"
            }
            _ => return None,
        },
        Error::LineBusy => "a line has room for one client: stop the other, or check the bias resistors and --baud",
        Error::BroadcastRead => "give the module's own address with --unit",
        Error::NotModbus(_) => "check the port number; a gateway must be set to Modbus TCP, not to pass RTU through",
        Error::Io(_) if is_serial => "check that the adapter is still plugged in",
        Error::Io(_) => "the server is gone, or has too many clients",
        _ => return None,
    };
    Some(text.into())
}
