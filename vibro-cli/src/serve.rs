//! Serving a model on pseudo-terminals, serial ports and TCP.

#[cfg(unix)]
mod pty;
mod serial;
mod tcp;

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;

use miette::{IntoDiagnostic, Report, Result, WrapErr};
use signal_hook::consts::TERM_SIGNALS;
use vibrobit_rtu::rtu::Line;
use vibrobit_rtu::server::{Config, Handler};

use crate::link::{Parity, SerialSettings, VIBROBIT_BAUDS};
use crate::output::{self, Usage};

/// Where to serve.
#[derive(Clone, Debug, clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Ports", group = clap::ArgGroup::new("ports").required(true).multiple(true))]
pub(crate) struct Args {
    /// Make a pseudo-terminal, and a symbolic link to it at this path
    #[arg(long, value_name = "LINK", group = "ports")]
    pty: Vec<PathBuf>,
    /// Serve on a serial port, at the speed in the module's settings
    #[arg(long, value_name = "PORT", group = "ports")]
    serial: Vec<String>,
    /// Serve Modbus TCP, to any unit number: a bare port is on loopback, and port 0 picks a free one
    #[arg(long, value_name = "ADDR", group = "ports", value_parser = tcp::address)]
    tcp: Vec<SocketAddr>,
    /// The parity bit of the serial ports [default: none]
    #[arg(long, value_name = "P", requires = "serial")]
    parity: Option<Parity>,
    /// The serial adapters hear their own transmissions
    #[arg(long, requires = "serial")]
    echo: bool,
}

/// One of a module's ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Port {
    /// Counted from 0: first each `--pty`, then each `--serial`.
    Serial(usize),
    Tcp,
}

/// What is served.
pub(crate) trait Served: Send + 'static {
    /// How many serial ports there are.
    fn serial_ports(&self) -> usize;

    /// The settings of `port` at this moment, or `None` while it is off. TCP uses only the dialect.
    fn config(&self, port: Port) -> Option<Config>;

    /// Calls `serve` with the handler behind `port`.
    fn with_handler(&mut self, port: Port, serve: &mut dyn FnMut(&mut dyn Handler));
}

type Shared = Arc<Mutex<dyn Served>>;

fn lock(shared: &Shared) -> MutexGuard<'_, dyn Served> {
    // The thread that panicked reports it; the others need not join in.
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The ports being served, each by a thread of its own. Dropping this removes the symbolic links.
#[derive(Debug)]
pub(crate) struct Listeners {
    interrupted: Arc<AtomicBool>,
    failures: mpsc::Receiver<Report>,
    #[cfg(unix)]
    links: Vec<pty::Symlink>,
}

impl Listeners {
    /// `false` once the user has asked to stop; an error once a port has failed.
    pub(crate) fn keep_running(&self) -> Result<bool> {
        self.failures.try_recv().map_or_else(|_| Ok(!self.interrupted.load(Ordering::Relaxed)), Err)
    }
}

/// Opens every port and starts to answer. Prints `listening on ADDRESS` on stderr for each `--tcp`.
///
/// From here on Ctrl-C no longer ends the process: the caller must watch [`Listeners::keep_running`].
pub(crate) fn start(args: &Args, served: Arc<Mutex<impl Served>>) -> Result<Listeners> {
    let shared: Shared = served;
    let (asked, available) = (args.pty.len() + args.serial.len(), lock(&shared).serial_ports());
    if asked > 0 && available == 0 {
        Err(Usage("this module has no serial port: use --tcp".into()))?;
    } else if asked > available {
        Err(Usage(format!("expected at most {available} of --pty and --serial for this module, got {asked}")))?;
    }
    let (report, failures) = mpsc::channel();
    let mut listeners = Listeners {
        interrupted: watch_signals().into_diagnostic().wrap_err("cannot catch Ctrl-C")?,
        failures,
        #[cfg(unix)]
        links: Vec::new(),
    };
    let spawn = |name: String, serve: Box<dyn FnOnce(&Shared) -> io::Error + Send>| {
        let (shared, report) = (Arc::clone(&shared), report.clone());
        thread::spawn(move || report.send(Report::from_err(serve(&shared)).wrap_err(format!("cannot serve {name}"))));
    };

    #[cfg(not(unix))]
    if !args.pty.is_empty() {
        Err(Usage("this system has no pseudo-terminals: use --tcp".into()))?;
    }
    #[cfg(unix)]
    for (index, path) in args.pty.iter().enumerate() {
        if args.pty[..index].contains(path) {
            Err(Usage(format!("--pty {} is given twice", path.display())))?;
        }
        let (pty, link) = pty::open(path)?;
        listeners.links.push(link);
        spawn(path.display().to_string(), Box::new(move |shared| serial::serve(shared, index, pty)));
    }
    for (index, path) in (args.pty.len()..).zip(&args.serial) {
        let baud = lock(&shared).config(Port::Serial(index)).map_or(VIBROBIT_BAUDS[0], |config| config.line.baud());
        let line = Line::new(baud).with_echo(args.echo);
        let parity = args.parity.unwrap_or_default();
        let settings = SerialSettings { path: path.clone(), line, parity, stop_bits: None };
        let adapter = serial::Adapter::new(settings.open().map_err(|error| settings.explain(&error))?, line);
        spawn(path.clone(), Box::new(move |shared| serial::serve(shared, index, adapter)));
    }
    for address in &args.tcp {
        let (listener, bound) =
            tcp::bind(*address).into_diagnostic().wrap_err_with(|| format!("cannot listen on {address}"))?;
        output::note(format_args!("listening on {bound}"));
        spawn(bound.to_string(), Box::new(move |shared| tcp::serve(shared, &listener)));
    }
    Ok(listeners)
}

fn watch_signals() -> io::Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS {
        // A second signal ends a process that is stuck.
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&interrupted))?;
        signal_hook::flag::register(signal, Arc::clone(&interrupted))?;
    }
    Ok(interrupted)
}
