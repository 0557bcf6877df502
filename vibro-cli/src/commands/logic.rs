//! `vibro logic`: text to bytecode and back.

mod program;
mod truth_table;

use miette::{Result, miette};
use serde_json::json;
use vibro_devices::settings::Value;

use crate::output::{self, printable};
use program::{Kind, Program};

const EXAMPLES: &str = "Examples:
  vibro logic compile mk32 'Rtp.2 | Rjl.0 & !Rer.0'
  vibro logic compile formula 'I1 * 2.5 + Ch2 * K2'
  vibro logic explain mk32 0x0BC2 0x2B40 0xF800
  vibro logic explain vib8 'ch1.velocity.stop & !ch1.fault'";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Turn text into the module's words
    Compile(Input),
    /// Show words, or text, step by step and with a truth table if it is small
    Explain(Input),
}

#[derive(Debug, clap::Args)]
struct Input {
    /// The language
    #[arg(ignore_case = true)]
    kind: Kind,
    /// The text, in quotes; for `explain` also words, decimal or with 0x
    #[arg(required = true, allow_hyphen_values = true)]
    text: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (Action::Compile(input) | Action::Explain(input)) = &args.action;
    // A formula may start with a minus, so the parser takes a trailing `--json` for more text.
    let (options, parts): (Vec<_>, Vec<_>) = input.text.iter().map(String::as_str).partition(|&part| part == "--json");
    let (text, as_json) = (parts.join(" "), args.json || !options.is_empty());
    match args.action {
        Action::Compile(_) => print_words(&Program::compile(input.kind, &text)?, as_json),
        Action::Explain(_) => match words(&text)? {
            Some(words) => explain(&Program::from_words(input.kind, &words)?, as_json),
            None => explain(&Program::compile(input.kind, &text)?, as_json),
        },
    }
}

/// The numbers in `text`, or `None` if it is no list of numbers.
fn words(text: &str) -> Result<Option<Vec<u16>>> {
    let tokens: Vec<_> =
        text.split(|c: char| c.is_whitespace() || ",[]".contains(c)).filter(|it| !it.is_empty()).collect();
    let is_decimal = |token: &str| token.bytes().all(|digit| digit.is_ascii_digit());
    let is_bare_hex = |token: &&str| token.len() == 4 && token.bytes().all(|digit| digit.is_ascii_hexdigit());
    // Words copied from a hex dump give themselves away by a letter or a leading zero.
    let is_dump = tokens.iter().all(is_bare_hex) && tokens.iter().any(|it| it.starts_with('0') || !is_decimal(it));
    let has_prefix = |token: &str| token.starts_with("0x") || token.starts_with("0X");
    let is_list = is_dump || tokens.iter().all(|it| is_decimal(it)) || tokens.iter().any(|it| has_prefix(it));
    if tokens.is_empty() || !is_list {
        return Ok(None);
    }
    let word = |token: &&str| {
        let word = match token.get(2..) {
            Some(digits) if has_prefix(token) => u16::from_str_radix(digits, 16),
            _ => u16::from_str_radix(token, if is_dump { 16 } else { 10 }),
        };
        word.map_err(|_| miette!("expected a word from 0 to 0xFFFF, got `{}`", printable(token)))
    };
    tokens.iter().map(word).collect::<Result<_>>().map(Some)
}

fn print_words(program: &Program, as_json: bool) -> Result<()> {
    if as_json {
        return output::json(&words_as_json(program));
    }
    output::line(hex(program.words()))?;
    print_constants(program)
}

fn explain(program: &Program, as_json: bool) -> Result<()> {
    if as_json {
        let mut object = words_as_json(program);
        object["text"] = program.text().into();
        object["steps"] = program.steps().into_iter().map(|(_, step)| step).collect();
        return output::json(&object);
    }
    output::line(program.text().as_deref().unwrap_or("These words have no text form."))?;
    output::line("")?;
    output::table(&[], program.steps().into_iter().map(|(words, step)| vec![hex(words), step]))?;
    print_constants(program)?;
    match program {
        Program::Rule(rule) => truth_table::of_rule(rule),
        Program::Event(event) => truth_table::of_event(event),
        Program::Formula(_) | Program::Matrix(_) => Ok(()),
    }
}

fn words_as_json(program: &Program) -> serde_json::Value {
    let mut object = json!({ "words": program.words() });
    for (name, value) in program.constants() {
        object["constants"][name] = json!(Value::from(value));
    }
    object
}

fn print_constants(program: &Program) -> Result<()> {
    program.constants().into_iter().try_for_each(|(name, value)| output::line(format_args!("{name} = {value}")))
}

fn hex(words: &[u16]) -> String {
    words.iter().map(|word| format!("{word:#06X}")).collect::<Vec<_>>().join(" ")
}
