//! The terminal that shows the panel.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use miette::{IntoDiagnostic, Result, WrapErr};
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use ratatui::widgets::Paragraph;

use super::draw::{Display, Stale, View};
use crate::host::dialogue::catch_signals;

const FRAME_INTERVAL: Duration = Duration::from_millis(100);
/// How long past its time a reading may be before the values count as stale.
const GRACE: Duration = Duration::from_millis(1500);

/// Shows what `polls` yields until the user quits. A first poll that fails is the error.
pub(super) fn show(
    title: String,
    interval: Duration,
    mut polls: impl Iterator<Item = Result<View>> + Send + 'static,
) -> Result<()> {
    let Some(first) = polls.next().transpose()? else { return Ok(()) };
    // A poll can wait out several timeouts, during which the screen must say so and the keys must work.
    let (sender, outcomes) = mpsc::channel();
    thread::spawn(move || polls.try_for_each(|outcome| sender.send(outcome.map_err(|error| error.to_string())).ok()));
    let mut terminal = ratatui::try_init().into_diagnostic().wrap_err("cannot take over the terminal")?;
    let ended = run(&mut terminal, Display::new(title, first), &outcomes, interval);
    // A terminal that has gone away cannot be restored, and need not be.
    let _ = ratatui::try_restore();
    ended
}

fn run(
    terminal: &mut DefaultTerminal,
    mut display: Display,
    outcomes: &Receiver<Result<View, String>>,
    interval: Duration,
) -> Result<()> {
    let interrupt = catch_signals()?;
    let (mut read_at, mut failure, mut scroll) = (Instant::now(), None, 0_u16);
    while !interrupt.load(Ordering::Relaxed) {
        for outcome in outcomes.try_iter() {
            failure = outcome.map(|view| display.push(view)).err();
            read_at = if failure.is_none() { Instant::now() } else { read_at };
        }
        let age = read_at.elapsed();
        let stale = (failure.is_some() || age > interval + GRACE).then_some(Stale { age, cause: failure.as_deref() });
        let draw = |frame: &mut ratatui::Frame<'_>| {
            let lines = display.lines(frame.area().width.into(), stale);
            scroll = scroll.min((lines.len() as u16).saturating_sub(frame.area().height));
            frame.render_widget(Paragraph::new(lines).scroll((scroll, 0)), frame.area());
        };
        terminal.draw(draw).into_diagnostic()?;
        if event::poll(FRAME_INTERVAL).into_diagnostic()?
            && let Event::Key(key) = event::read().into_diagnostic()?
            && key.kind != KeyEventKind::Release
        {
            match key.code {
                KeyCode::Char('q') | KeyCode::Esc => break,
                KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => break,
                KeyCode::Down => scroll += 1,
                KeyCode::Up => scroll = scroll.saturating_sub(1),
                _ => {}
            }
        }
    }
    Ok(())
}
