//! `vibro sim`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use miette::Result;

use crate::serve::{self, Port, Served};
use crate::signal::Until;
use crate::{output, simulation};

/// How soon Ctrl-C is noticed, and how late a step may be.
const TICK: Duration = Duration::from_millis(5);
/// The pause after each tick of a model that is behind the clock. Without it the ports would never get the lock.
const BREATH: Duration = Duration::from_micros(300);

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// Keep the module's stored settings in this file; once it exists, it takes the place of --config
    #[arg(long, value_name = "FILE")]
    state: Option<PathBuf>,
    /// Run this many times faster than real time, or as fast as the computer can
    #[arg(long, value_name = "X", default_value_t = 1.0, value_parser = speed)]
    speed: f64,
    #[command(flatten)]
    model: simulation::Args,
    #[command(flatten)]
    ports: serve::Args,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&speed: &f64| speed > 0.0 && speed.is_finite()).ok_or("expected a number above 0")
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let run = Arc::new(Mutex::new(args.model.start(Until::Stopped, args.state.as_deref())?));
    let lock = || run.lock().unwrap_or_else(PoisonError::into_inner);
    let listeners = serve::start(&args.ports, Arc::clone(&run))?;
    if [Port::Serial(0), Port::Tcp].into_iter().all(|port| lock().config(port).is_none()) {
        output::warning("the module's settings leave its port off, so it will not answer");
    }
    output::note("ready");

    let started = Instant::now();
    while listeners.keep_running()? {
        let tick_ends = Instant::now() + TICK;
        let is_behind = || lock().simulation.time_s() < started.elapsed().as_secs_f64() * args.speed;
        while is_behind() && Instant::now() < tick_ends {
            if !lock().step()? {
                return Ok(());
            }
        }
        thread::sleep(tick_ends.saturating_duration_since(Instant::now()).max(BREATH));
    }
    lock().check()
}
