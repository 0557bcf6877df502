//! What the suites share: timing contestants in turn, and printing the results.
//!
//! ```
//! use std::hint::black_box;
//!
//! let [ours, peer] = benches::race([&mut || _ = black_box(black_box(9u64).isqrt()), &mut || {
//!     black_box(black_box(9f64).sqrt());
//! }]);
//! let mut report = benches::Report::default();
//! report.add("square root", ours, peer, "f64", "ns");
//! report.print();
//! ```

use std::time::{Duration, Instant};

use serde::Serialize;

/// Short enough to fit between two interruptions on a busy machine.
const BATCH: Duration = Duration::from_micros(200);
const RACE: Duration = Duration::from_secs(1);
const MIN_ROUNDS: usize = 5;

/// The nanoseconds that one call of each contestant takes.
///
/// They run in turn, in short batches, and each one's best batch counts: other load can only add time.
pub fn race<const N: usize>(mut contestants: [&mut dyn FnMut(); N]) -> [f64; N] {
    let calls = contestants.each_mut().map(|contestant| calls_per_batch(*contestant));
    let mut best = [f64::INFINITY; N];
    let (start, mut rounds) = (Instant::now(), 0);
    while rounds < MIN_ROUNDS || start.elapsed() < RACE {
        for ((contestant, calls), best) in contestants.iter_mut().zip(calls).zip(&mut best) {
            *best = best.min(time(*contestant, calls).as_secs_f64() * 1e9 / f64::from(calls));
        }
        rounds += 1;
    }
    best
}

fn calls_per_batch(contestant: &mut dyn FnMut()) -> u32 {
    (0..24).map(|doublings| 1 << doublings).find(|&calls| (0..3).all(|_| time(contestant, calls) > BATCH)).unwrap_or(1)
}

fn time(contestant: &mut dyn FnMut(), calls: u32) -> Duration {
    let start = Instant::now();
    (0..calls).for_each(|_| contestant());
    start.elapsed()
}

#[derive(Serialize)]
struct Row {
    name: String,
    ours: f64,
    peer: f64,
    peer_name: String,
    unit: String,
}

/// The results of a suite.
#[derive(Default)]
pub struct Report(Vec<Row>);

impl Report {
    /// Adds a comparison. The peer may also be a budget, such as real time.
    pub fn add(&mut self, name: &str, ours: f64, peer: f64, peer_name: &str, unit: &str) {
        self.0.push(Row { name: name.into(), ours, peer, peer_name: peer_name.into(), unit: unit.into() });
    }

    /// Prints a table, or an array of `{name, ours, peer, peer_name, unit}` if the program was given `--json`.
    pub fn print(&self) {
        if std::env::args().any(|argument| argument == "--json") {
            println!("{}", serde_json::to_string_pretty(&self.0).expect("rows are plain data"));
            return;
        }
        let width = |column: fn(&Row) -> &String| self.0.iter().map(|row| column(row).chars().count()).max();
        let (names, units) = (width(|row| &row.name).unwrap_or(0), width(|row| &row.unit).unwrap_or(0));
        println!("{:names$} {:>11} {:>11} {:units$} {:>10}", "", "ours", "peer", "", "ours/peer");
        for Row { name, ours, peer, peer_name, unit } in &self.0 {
            let (ratio, ours, peer) = (figure(ours / peer), figure(*ours), figure(*peer));
            println!("{name:names$} {ours:>11} {peer:>11} {unit:units$} {ratio:>10}  {peer_name}");
        }
    }
}

/// Three significant digits, or all of the whole part.
fn figure(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize)
}
