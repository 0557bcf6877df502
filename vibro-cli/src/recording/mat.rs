//! MATLAB 5 files (`-v6` and `-v7`), after MathWorks' "MAT-File Format".

mod walk;

use self::walk::{Array, Contents};
use super::binary::Strided;
use super::clock::Clock;
use super::error::quoted;
use super::request::Choice;
use super::text::{is_rate_name, is_time_name};
use super::{Channel, Error, Input, Request, Result};

/// A vector, or one row or column of a matrix.
struct Signal {
    name: String,
    samples: Strided,
}

pub(super) fn open(input: &Input, request: &mut Request) -> Result<Channel> {
    let Contents { arrays, scalars, passed_over } = walk::contents(input, |name| is_rate_name(leaf(name)))?;
    let (times, mut signals): (Vec<_>, Vec<_>) =
        arrays.iter().flat_map(signals_of).partition(|signal| is_time_name(leaf(&signal.name)));
    if signals.is_empty() {
        let example = passed_over.map_or(String::new(), |(name, what)| format!(": {} is {what}", quoted(&name)));
        return Err(Error::invalid(format!("the MATLAB file holds no vector of real numbers{example}")));
    }
    let choice =
        |(signal, number): (&Signal, _)| Choice::new(number, vec![signal.name.clone(), leaf(&signal.name).into()]);
    let choices: Vec<_> = signals.iter().zip(1..).map(choice).collect();
    let Signal { name, samples } = signals.swap_remove(request.choose(&choices)?);

    // Only a neighbour of the signal can speak for it: another struct may have another rate.
    let is_neighbour = |other: &str| parent(other) == parent(&name);
    let time = times.iter().find(|time| is_neighbour(&time.name) && time.samples.count == samples.count);
    let rate_hz = match (scalars.iter().find(|(other, _)| is_neighbour(other)), time) {
        (Some(&(_, rate_hz)), _) => Some(rate_hz),
        (None, Some(time)) => request.excuse(Clock::of(&time.samples, 1.0)?.rate_hz())?,
        (None, None) => None,
    };
    Ok(Channel { name, unit: None, rate_hz, source: Box::new(samples) })
}

/// Time runs along the longer side of a matrix.
fn signals_of(array: &Array) -> impl Iterator<Item = Signal> {
    let &Array { ref name, ref region, offset, rows, columns, number } = array;
    let size = number.bytes as u64;
    (0..rows.min(columns)).map(move |index| {
        let (name, first, stride) = match (rows.min(columns), rows >= columns) {
            (1, _) => (name.clone(), 0, size),
            (_, true) => (format!("{name}(:,{})", index + 1), index * rows * size, size),
            (_, false) => (format!("{name}({},:)", index + 1), index * size, rows * size),
        };
        Signal {
            name,
            samples: Strided::new(region.clone(), offset + first, stride as usize, rows.max(columns), number),
        }
    })
}

fn leaf(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

fn parent(path: &str) -> &str {
    &path[..path.len() - leaf(path).len()]
}
