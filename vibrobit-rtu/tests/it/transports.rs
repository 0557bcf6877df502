//! The adapters and the codecs.

use std::cell::Cell;
use std::collections::VecDeque;
use std::convert::Infallible;
use std::io::ErrorKind;
use std::net::TcpListener;

use bytes::BytesMut;
use embedded_io_adapters::tokio_1::FromTokio;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, duplex};
use tokio::time::{sleep, timeout};
use tokio_util::codec::{Decoder, Encoder};
use vibrobit_rtu::client::{Config, Error};
use vibrobit_rtu::codec::{Message, RtuCodec, TcpCodec};
use vibrobit_rtu::link::{Connection, Link};
use vibrobit_rtu::pdu::{Direction, Quantity, Registers};
use vibrobit_rtu::server::{self, Server, StreamError, TcpServer};
use vibrobit_rtu::transport::{self, AsyncClock, AsyncIo, BlockingIo, Tcp, TokioIo};
use vibrobit_rtu::{Dialect, Instant, blocking};

use crate::support::{LINE, ONE, frame, hex, ms};

const RTU: Config = Config::rtu(Dialect::MODBUS, LINE);
const TCP: Config = Config::tcp(Dialect::MODBUS);
const WORD: Quantity = Quantity::registers(1);

/// A UART with a FIFO of one byte, which has `reply` to read once something was flushed.
#[derive(Default)]
struct Uart {
    written: Vec<u8>,
    reply: VecDeque<u8>,
    is_flushed: bool,
}

impl embedded_io::ErrorType for Uart {
    type Error = Infallible;
}

impl embedded_io::Read for Uart {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        buffer[0] = self.reply.pop_front().expect("a read would block for ever");
        Ok(1)
    }
}

impl embedded_io::ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(self.is_flushed && !self.reply.is_empty())
    }
}

impl embedded_io::Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.written.push(bytes[0]);
        Ok(1)
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        self.is_flushed = true;
        Ok(())
    }
}

#[test]
fn a_blocking_port_exchanges_and_times_out() {
    let ticks = Cell::new(0);
    let clock = || Instant::from_millis(ticks.replace(ticks.get() + 1));
    let uart = Uart { reply: hex("01 03 02 6D 60 94 FC").into(), ..Uart::default() };
    let mut link = blocking::Connection::new(BlockingIo::new(uart, clock), RTU);
    assert_eq!(link.read_holding(ONE, 0, WORD), Ok(Registers::from_words(&[0x6D60])));
    assert_eq!(link.link_mut().transport_mut().port_mut().written, hex("01 03 00 00 00 01 84 0A"));
    assert!(link.read_holding(ONE, 0, WORD).unwrap_err().is_timeout());
}

struct Clock(tokio::time::Instant);

impl AsyncClock for Clock {
    fn now(&self) -> Instant {
        Instant::ZERO + self.0.elapsed()
    }

    async fn sleep_until(&mut self, deadline: Instant) {
        sleep(deadline - self.now()).await;
    }
}

fn embedded(stream: DuplexStream) -> AsyncIo<FromTokio<DuplexStream>, Clock> {
    AsyncIo::new(FromTokio::new(stream), Clock(tokio::time::Instant::now()))
}

/// A server that takes 300 ms to answer a read of one register with its address.
async fn slow_server(mut stream: DuplexStream, is_tcp: bool) {
    let mut request = vec![0; if is_tcp { 12 } else { 8 }];
    while stream.read_exact(&mut request).await.is_ok() {
        sleep(ms(300)).await;
        let reply = if is_tcp {
            vec![request[0], request[1], 0, 0, 0, 5, 1, 3, 2, 0, request[9]]
        } else {
            frame(&format!("01 03 02 00 {:02X}", request[3]))
        };
        stream.write_all(&reply).await.unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn the_reply_to_a_cancelled_request_is_never_taken_for_the_next() {
    for (config, is_tcp) in [(RTU, false), (TCP, true)] {
        for patience in (0..300).step_by(3) {
            let (near, far) = duplex(64);
            tokio::spawn(slow_server(far, is_tcp));
            let mut link = Connection::new(embedded(near), config.with_retries(0));
            assert!(timeout(ms(patience), link.read_holding(ONE, 11, WORD)).await.is_err());
            assert_eq!(link.read_holding(ONE, 22, WORD).await.unwrap().u16_at(0), Some(22), "after {patience} ms");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_request_cancelled_halfway_out_is_not_completed_by_the_next() {
    let (near, mut far) = duplex(10);
    let mut link = Connection::new(TokioIo::new(near), TCP);
    assert!(timeout(ms(50), link.write_register(ONE, 0, 1)).await.is_err());
    far.read_exact(&mut [0; 10]).await.unwrap();
    assert!(matches!(link.write_register(ONE, 0, 1).await, Err(Error::OutOfStep)));

    let (near, far) = duplex(4);
    let mut link = Connection::new(TokioIo::new(near), RTU);
    assert!(timeout(ms(50), link.write_register(ONE, 0, 1)).await.is_err());
    let (mut server, mut registers) = (Server::new(server::Config::new(ONE, Dialect::MODBUS, LINE)), [0, 0]);
    let mut far = embedded(far);
    let serve = server.serve_until(Instant::from_millis(5000), &mut far, &mut registers);
    let (written, outcome) = tokio::join!(link.write_register(ONE, 1, 2), serve);
    assert!(written.is_ok() && outcome.is_ok());
    assert_eq!(registers, [0, 2]);
}

#[tokio::test(start_paused = true)]
async fn a_link_can_move_to_another_task_and_notices_the_end_of_its_stream() {
    let (near, mut far) = duplex(64);
    let task = tokio::spawn(async { Connection::new(TokioIo::new(near), TCP).write_register(ONE, 0, 1).await });
    far.read_exact(&mut [0; 12]).await.unwrap();
    drop(far);
    assert!(matches!(task.await.unwrap(), Err(Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof));

    let mut link = Connection::new(embedded(duplex(64).0), RTU);
    assert!(matches!(link.write_register(ONE, 0, 1).await, Err(Error::Io(transport::Error::Closed))));
}

#[test]
fn both_roles_work_over_a_socket() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let near = Tcp::connect(listener.local_addr().unwrap(), ms(60_000)).unwrap();
    let server = std::thread::spawn(move || {
        let (mut far, mut registers) = (Tcp::new(listener.accept().unwrap().0).unwrap(), [5, 6]);
        let ended = blocking::run(TcpServer::new(Dialect::MODBUS).serve_until(Instant::MAX, &mut far, &mut registers));
        assert!(matches!(ended, Err(StreamError::Io(_))));
        registers
    });
    let mut link = blocking::Connection::new(near, TCP.with_timeout(ms(60_000)));
    link.write_register(ONE, 1, 7).unwrap();
    assert_eq!(link.read_holding(ONE, 0, Quantity::registers(2)).unwrap(), Registers::from_words(&[5, 7]));
    drop(link);
    assert_eq!(server.join().unwrap(), [5, 7]);
}

#[test]
fn the_rtu_codec_skips_noise_and_the_tcp_codec_refuses_it() {
    let mut codec = RtuCodec::new(Dialect::MODBUS, Direction::Response);
    let mut stream = BytesMut::from(&hex("00 01 03 02 6D 60 94 FC 07 03 F0 04 83 02 D0 F0")[..]);
    assert_eq!(codec.decode(&mut stream).unwrap(), Some(Message::new(0, ONE, hex("03 02 6D 60"))));
    assert_eq!(codec.decode(&mut stream).unwrap(), None);
    assert_eq!(codec.decode_eof(&mut stream).unwrap().unwrap().pdu, hex("83 02"));
    assert_eq!(codec.skipped(), 4);

    let mut stream = BytesMut::new();
    TcpCodec::new().encode(Message::new(7, ONE, hex("83 02")), &mut stream).unwrap();
    assert_eq!(stream, hex("00 07 00 00 00 03 01 83 02"));
    stream.extend_from_slice(b"GET / HTTP");
    assert_eq!(TcpCodec::new().decode(&mut stream).unwrap(), Some(Message::new(7, ONE, hex("83 02"))));
    assert_eq!(TcpCodec::new().decode(&mut stream).unwrap_err().kind(), ErrorKind::InvalidData);
    assert!(codec.encode(Message::new(0, ONE, vec![1; 519]), &mut stream).is_err());
}
