//! Runs `vibro`, and keeps a `vibro sim` going for the length of a test.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const DEVICES: [&str; 5] = ["mk11", "mk22", "mk32", "vib8", "cm4810"];

/// Ends a test that would otherwise hang. It measures nothing.
pub(crate) const PATIENCE: Duration = Duration::from_mins(2);

/// `vibro` with the words of `line`; add arguments that may hold spaces with `arg`.
pub(crate) fn vibro(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vibro"));
    command.args(line.split_whitespace()).timeout(PATIENCE);
    command
}

/// What a command that must succeed prints.
pub(crate) fn stdout(command: &mut Command) -> String {
    String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
}

/// The message of a command that must end with `status`.
pub(crate) fn failure(command: &mut Command, status: i32) -> String {
    String::from_utf8(command.assert().code(status).get_output().stderr.clone()).unwrap()
}

/// Each line that a command prints, as JSON.
pub(crate) fn json_lines(command: &mut Command) -> Vec<Value> {
    stdout(command).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A file of the public test data.
pub(crate) fn data(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("VIBRO_TEST_DATA").expect("VIBRO_TEST_DATA names the public data")).join(path)
}

/// A folder that is removed at the end of the test.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    /// Writes a file and gives its path.
    pub(crate) fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// Writes a settings file for `device` and gives its path.
    pub(crate) fn settings(&self, device: &str, lines: &str) -> String {
        self.file("settings.toml", format!("format = 1\ndevice = \"{device}\"\n{lines}"))
    }
}

/// A running `vibro sim`. Dropping it ends the process.
pub(crate) struct Sim {
    child: Child,
    device: String,
    /// `--serial PATH` or `--tcp ADDRESS`.
    pub(crate) link: [String; 2],
    /// What it printed before `ready`.
    pub(crate) messages: String,
    _scratch: Scratch,
}

impl Sim {
    /// Serves on a free port of loopback.
    pub(crate) fn on_tcp(device: &str, arguments: &[&str]) -> Self {
        let mut sim = Self::start(device, arguments, ["--tcp", "0"], Scratch::new());
        sim.link[1] = sim.messages.lines().find_map(|line| line.strip_prefix("listening on ")).unwrap().into();
        sim
    }

    /// Serves on a pseudo-terminal of its own.
    #[cfg(unix)]
    pub(crate) fn on_pty(device: &str, arguments: &[&str]) -> Self {
        let scratch = Scratch::new();
        let path = scratch.path("port");
        let mut sim = Self::start(device, arguments, ["--pty", &path], scratch);
        sim.link = ["--serial".into(), path];
        sim
    }

    fn start(device: &str, arguments: &[&str], port: [&str; 2], scratch: Scratch) -> Self {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_vibro"));
        let mut child =
            command.args(["sim", device]).args(port).args(arguments).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let (device, link) = (device.into(), port.map(String::from));
        let mut sim = Self { child, device, link, messages: String::new(), _scratch: scratch };
        loop {
            match lines.next() {
                Some(text) if text == "ready" => break,
                Some(text) => sim.messages += &(text + "\n"),
                None => panic!("the simulator ended: {}", sim.messages),
            }
        }
        thread::spawn(move || lines.for_each(|line| eprintln!("sim: {line}")));
        sim
    }

    /// `vibro COMMAND DEVICE LINK`, with a timeout that a loaded machine meets. `command` may be `config dump`.
    pub(crate) fn vibro(&self, command: &str) -> Command {
        let mut command = vibro(command);
        command.arg(&self.device).args(&self.link).args(["--timeout", "20"]);
        command
    }

    /// `vibro read --json` with the words of `line`.
    pub(crate) fn read(&self, line: &str) -> Value {
        json_lines(self.vibro("read").arg("--json").args(line.split_whitespace())).remove(0)
    }

    /// Reads until the values are `wanted`, and gives them.
    pub(crate) fn read_until(&self, line: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let started = Instant::now();
        loop {
            let values = self.read(line);
            if wanted(&values) {
                return values;
            }
            assert!(started.elapsed() < PATIENCE, "the values stay {values}");
            thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Sim {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
