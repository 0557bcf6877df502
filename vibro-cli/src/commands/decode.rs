//! `vibro decode`.

mod can;
mod frames;
mod log;
mod modbus;
mod names;
mod record;

use std::path::PathBuf;

use miette::{Result, ensure};

use self::frames::Framing;
use self::log::Log;
use self::modbus::Conversation;
use self::names::Names;
use self::record::Printer;
use crate::device::Device;
use crate::link::{DialectName, WordOrder};
use crate::output::{self, Usage, printable};

#[derive(Debug, clap::Args)]
#[command(
    override_usage = "vibro decode [DEVICE] --rtu|--tcp|--can FILE",
    group = clap::ArgGroup::new("kind").required(true),
    after_help = "A line holds hex bytes, which a time or a word such as `req` or `rsp` may precede; `#` starts a \
                  comment. Frames may share a line or run over several. DEVICE names the registers and their values."
)]
pub(crate) struct Args {
    /// The module that was talked to
    device: Option<Device>,
    /// A log of RTU frames; - is standard input
    #[arg(long, value_name = "FILE", group = "kind")]
    rtu: Option<PathBuf>,
    /// A log of Modbus TCP frames
    #[arg(long, value_name = "FILE", group = "kind")]
    tcp: Option<PathBuf>,
    /// The output of candump
    #[arg(long, value_name = "FILE", group = "kind")]
    can: Option<PathBuf>,
    /// The protocol on the line [default: vibrobit for the Vibrobit modules]
    #[arg(long, conflicts_with = "can")]
    dialect: Option<DialectName>,
    /// Which half of a 32-bit value comes first in the modbus dialect [default: low-first]
    #[arg(long, value_name = "ORDER", conflicts_with = "can")]
    word_order: Option<WordOrder>,
    /// Print a line of JSON for each frame
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (path, framing) = match (&args.rtu, &args.tcp, &args.can) {
        (Some(path), ..) => (path, Some(Framing::Rtu)),
        (_, Some(path), _) => (path, Some(Framing::Tcp)),
        (.., Some(path)) => (path, None),
        _ => Err(Usage("say what the log holds: --rtu, --tcp or --can".into()))?,
    };
    let mut printer = Printer::new(args.json);
    if let Some(framing) = framing {
        let dialect = WordOrder::apply(args.word_order, DialectName::resolve(args.dialect, args.device)?)?;
        let conversation = Conversation::new(dialect, args.device.map(|device| Names::new(device, dialect)));
        frames::explain(Log::open(path)?, framing, conversation, &mut printer)?;
    } else {
        let module = args.device.map(can::module).transpose()?;
        can::explain(Log::open(path)?, module, &mut printer)?;
    }

    let (good, bad) = printer.counts();
    ensure!(
        good > 0,
        help = "expected a log as text, and the option for its kind: see `vibro decode --help`",
        "no frame in {}",
        printable(&path.to_string_lossy())
    );
    if bad > 0 {
        output::warning(format_args!("decoded: {good}; not understood: {bad}"));
    }
    Ok(())
}
