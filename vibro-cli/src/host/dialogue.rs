//! Asking the user, and being interrupted.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use miette::{IntoDiagnostic, Result, WrapErr, bail, ensure};
use signal_hook::consts::TERM_SIGNALS;

/// A closed terminal and Ctrl-Z would stop the process as surely as Ctrl-C does.
#[cfg(unix)]
const OTHER_SIGNALS: &[i32] = &[signal_hook::consts::SIGHUP, signal_hook::consts::SIGTSTP];
#[cfg(not(unix))]
const OTHER_SIGNALS: &[i32] = &[];

/// Whether a change may go ahead.
#[derive(Clone, Copy, Debug, clap::Args)]
pub(crate) struct Consent {
    /// Go ahead without asking
    #[arg(long, short)]
    pub(crate) yes: bool,
}

impl Consent {
    /// Asks, after the plan was shown. With no terminal the answer is no.
    pub(crate) fn ask(self) -> Result<()> {
        if self.yes {
            return Ok(());
        }
        if !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            bail!(help = "add --yes to go ahead", "nothing was changed: there is no terminal to ask on");
        }
        let answer = prompt("Go ahead? [y/N]", &AtomicBool::new(false)).unwrap_or_default().to_lowercase();
        ensure!(answer == "y" || answer == "yes", "nothing was changed");
        Ok(())
    }
}

/// From now on, signals only set the flag, however often they come: the caller has something to put in order first.
pub(crate) fn catch_signals() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS.iter().chain(OTHER_SIGNALS) {
        signal_hook::flag::register(signal, Arc::clone(&flag)).into_diagnostic().wrap_err("cannot catch signals")?;
    }
    Ok(flag)
}

/// Shows `question` and returns the line that answers it, trimmed.
pub(crate) fn prompt(question: &str, interrupt: &AtomicBool) -> Result<String> {
    let _ = write!(io::stderr(), "{question} ");
    // A signal does not end a read, so another thread does the reading.
    let (sender, answer) = mpsc::channel();
    thread::spawn(move || sender.send(io::stdin().lines().next()));
    let line = loop {
        match answer.recv_timeout(Duration::from_millis(50)) {
            _ if interrupt.load(Ordering::Relaxed) => break Err("interrupted"),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Ok(Some(Ok(line))) => break Ok(line),
            _ => break Err("the input ended before the answer"),
        }
    };
    if line.is_err() || !io::stdin().is_terminal() {
        let _ = writeln!(io::stderr());
    }
    line.map(|line| line.trim().into()).map_err(miette::Report::msg)
}
