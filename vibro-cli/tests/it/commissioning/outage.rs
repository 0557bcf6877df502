//! A link that fails, and a process that is told to stop.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

use super::{BLOCKED_BY_USER, is_blocked, notes};
use crate::support::{Sim, vibro};

/// Passes Modbus TCP on to a simulator, and hangs up on every request once it has no transactions left.
struct Gateway {
    address: String,
    transactions_left: Arc<AtomicUsize>,
}

impl Gateway {
    fn to(sim: &Sim) -> Self {
        let (listener, server) = (TcpListener::bind("127.0.0.1:0").unwrap(), sim.link[1].clone());
        let (address, transactions_left) = (listener.local_addr().unwrap().to_string(), Arc::new(usize::MAX.into()));
        let left = Arc::clone(&transactions_left);
        thread::spawn(move || listener.incoming().flatten().for_each(|client| _ = serve(client, &server, &left)));
        Self { address, transactions_left }
    }

    fn allow(&self, transactions: usize) {
        self.transactions_left.store(transactions, SeqCst);
    }
}

fn serve(mut client: TcpStream, server: &str, left: &AtomicUsize) -> Option<()> {
    let mut server = TcpStream::connect(server).ok()?;
    loop {
        let request = frame(&mut client)?;
        left.fetch_update(SeqCst, SeqCst, |left| left.checked_sub(1)).ok()?;
        server.write_all(&request).ok()?;
        client.write_all(&frame(&mut server)?).ok()?;
    }
}

fn frame(stream: &mut TcpStream) -> Option<Vec<u8>> {
    let mut frame = vec![0; 6];
    stream.read_exact(&mut frame).ok()?;
    frame.resize(6 + usize::from(u16::from_be_bytes([frame[4], frame[5]])), 0);
    stream.read_exact(&mut frame[6..]).ok()?;
    Some(frame)
}

/// A process that is ended with the test.
struct Running(Child);

impl Running {
    fn start(line: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vibro"));
        command.args(line.split(' ')).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self(command.spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn wherever_the_link_fails_the_relays_are_free_or_the_first_line_frees_them() {
    let sim = Sim::on_tcp("mk32", &[]);
    let gateway = Gateway::to(&sim);
    let mut left_blocked = 0;
    for transactions in 0.. {
        gateway.allow(transactions);
        let change = format!("ch1.ac_max={transactions}.5 setpoint0.level={transactions}.5");
        let write =
            vibro(&format!("write mk32 --tcp {} --timeout=20 {change} --yes", gateway.address)).output().unwrap();
        let said = String::from_utf8(write.stderr).unwrap();
        gateway.allow(usize::MAX);
        if is_blocked(&sim) {
            let first_line = said.lines().find(|line| line.starts_with("error:")).unwrap();
            assert!(first_line.contains("the relays are still blocked"), "{said}");
            notes(&mut vibro(first_line.split('`').nth(1).unwrap().strip_prefix("vibro ").unwrap()));
            assert!(!is_blocked(&sim));
            left_blocked += 1;
        }
        if write.status.success() {
            break;
        }
        assert!(transactions < 100, "{said}");
    }
    assert!(left_blocked > 5);
}

#[cfg(unix)]
#[test]
fn a_signal_frees_the_relays() {
    let sim = Sim::on_tcp("mk32", &[]);
    for signal in ["INT", "TERM", "HUP", "TSTP"] {
        // It blocks the relays, and then waits for the user.
        let mut calibration =
            Running::start(&format!("calibrate mk32 dc --channel 1 -y --timeout 20 --tcp {}", sim.link[1]));
        sim.read_until("status", |values| values["status"].as_u64().unwrap() & BLOCKED_BY_USER != 0);
        // Waiting for a child closes its input, which would end the calibration too.
        let _input = calibration.0.stdin.take();
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", calibration.0.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(calibration.0.wait().unwrap().code(), Some(1), "{signal}");
        assert!(!is_blocked(&sim), "{signal}");
        let said = std::io::read_to_string(calibration.0.stderr.take().unwrap()).unwrap();
        assert!(said.contains("warning: THE RELAYS ARE FREE, and a reference on channel 1"), "{said}");
    }
}

#[test]
fn an_mk32s_results_are_read_in_one_transaction_although_the_module_is_checked() {
    let sim = Sim::on_tcp("mk32", &[]);
    let gateway = Gateway::to(&sim);
    for names in ["", "ch1.main_value ch2.main_value"] {
        gateway.allow(1);
        notes(&mut vibro(&format!("read mk32 {names} --timeout 20 --tcp {}", gateway.address)));
    }
}

#[test]
fn watch_rides_out_a_lost_link() {
    let sim = Sim::on_tcp("mk32", &[]);
    let gateway = Gateway::to(&sim);
    gateway.allow(1);
    let mut watch = Running::start(&format!("watch mk32 --json --count 2 --timeout 20 --tcp {}", gateway.address));
    let mut said = BufReader::new(watch.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(said.next().unwrap().starts_with("warning: the link is lost"));
    gateway.allow(usize::MAX);
    assert_eq!(said.next().unwrap(), "The link is back.");
    assert_eq!(BufReader::new(watch.0.stdout.take().unwrap()).lines().count(), 2);
    assert!(watch.0.wait().unwrap().success());
}
