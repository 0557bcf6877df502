//! The client as programs and drivers use it.
//!
//! A procedure is written once, as `async`, against [`Link`]. It then runs over a [`Connection`] on any
//! [`Transport`]: on an executor, or with none through [`blocking::run`](crate::blocking::run).

use core::time::Duration;

use crate::client::{Action, Client, Config, Counters, Error, Symptom};
use crate::pdu::{self, Bits, Diagnostic, Quantity, Registers, Request, Response};
use crate::transport::{CHUNK_LEN, Transport};
use crate::{Dialect, Instant, Unit};

/// A way to exchange requests with servers.
///
/// # Cancel safety
///
/// On a [`Connection`], any of these futures may be dropped. The request may or may not be carried out, and its reply
/// is never taken for a later request's: an RTU link waits it out, and a TCP link knows it by its number. A TCP link
/// that was dropped while still sending gives [`Error::OutOfStep`] from then on.
#[allow(async_fn_in_trait, reason = "the futures are `Send` whenever the link is")]
pub trait Link {
    /// The error of the transport.
    type Io: core::error::Error + 'static;

    /// The dialect, with the limits that this link keeps.
    fn dialect(&self) -> Dialect;

    /// The time on this link's clock.
    fn now(&self) -> Instant;

    /// Lets `span` pass on this link's clock.
    async fn wait(&mut self, span: Duration);

    /// Sends `request` and returns the response that fits it, or `None` if it has none, as with a broadcast. An
    /// exception response is an error.
    async fn exchange(&mut self, unit: Unit, request: Request<'_>) -> Result<Option<Response<'_>>, Error<Self::Io>>;

    /// Function 0x01.
    async fn read_coils(&mut self, unit: Unit, address: u16, count: u16) -> Result<Bits<'_>, Error<Self::Io>> {
        pick(unit, self.exchange(unit, Request::ReadCoils { address, count }).await?, Response::bits)
    }

    /// Function 0x02.
    async fn read_discrete_inputs(
        &mut self,
        unit: Unit,
        address: u16,
        count: u16,
    ) -> Result<Bits<'_>, Error<Self::Io>> {
        pick(unit, self.exchange(unit, Request::ReadDiscreteInputs { address, count }).await?, Response::bits)
    }

    /// Function 0x03.
    async fn read_holding(
        &mut self,
        unit: Unit,
        address: u16,
        quantity: Quantity,
    ) -> Result<Registers<'_>, Error<Self::Io>> {
        pick(unit, self.exchange(unit, Request::ReadHolding { address, quantity }).await?, Response::registers)
    }

    /// Function 0x04.
    async fn read_input(
        &mut self,
        unit: Unit,
        address: u16,
        quantity: Quantity,
    ) -> Result<Registers<'_>, Error<Self::Io>> {
        pick(unit, self.exchange(unit, Request::ReadInput { address, quantity }).await?, Response::registers)
    }

    /// Fills `image`, of any length, from the holding registers at `address`, in as many requests as it takes.
    ///
    /// The cuts lie a multiple of four bytes from the start, so that 32-bit values laid out from there are read whole.
    async fn read_image(&mut self, unit: Unit, address: u16, image: &mut [u8]) -> Result<(), Error<Self::Io>> {
        let dialect = self.dialect();
        let step = (dialect.max_read() & !3).max(2);
        pdu::Error::check_span(address, image.len().div_ceil(dialect.bytes_per_address()))?;
        for (index, part) in image.chunks_mut(step).enumerate() {
            let start = address + (index * step / dialect.bytes_per_address()) as u16;
            let bytes = if dialect.allows_odd_length() { part.len() } else { Quantity::of(part).padded() };
            self.read_holding(unit, start, Quantity::bytes(bytes as u16)).await?.copy_to(part);
        }
        Ok(())
    }

    /// Function 0x05.
    async fn write_coil(&mut self, unit: Unit, address: u16, state: bool) -> Result<(), Error<Self::Io>> {
        self.exchange(unit, Request::WriteCoil { address, state }).await.map(drop)
    }

    /// Function 0x06.
    async fn write_register(&mut self, unit: Unit, address: u16, value: u16) -> Result<(), Error<Self::Io>> {
        self.exchange(unit, Request::WriteRegister { address, value }).await.map(drop)
    }

    /// Function 0x08: returns the value of the response, which is 0 where there is none.
    async fn diagnostics(&mut self, unit: Unit, diagnostic: Diagnostic, value: u16) -> Result<u16, Error<Self::Io>> {
        let request = Request::Diagnostics { diagnostic, value };
        match self.exchange(unit, request).await? {
            Some(Response::Diagnostics { value, .. }) => Ok(value),
            None if request.is_read_only() => Err(Error::BroadcastRead),
            None => Ok(0),
            Some(_) => Err(Error::WrongReply { unit, symptom: Symptom::Mismatch }),
        }
    }

    /// Function 0x0F.
    async fn write_coils(&mut self, unit: Unit, address: u16, states: Bits<'_>) -> Result<(), Error<Self::Io>> {
        self.exchange(unit, Request::WriteCoils { address, states }).await.map(drop)
    }

    /// Function 0x10, as one request.
    async fn write_registers(&mut self, unit: Unit, address: u16, data: Registers<'_>) -> Result<(), Error<Self::Io>> {
        self.exchange(unit, Request::WriteRegisters { address, data }).await.map(drop)
    }

    /// Function 0x11.
    async fn report_server_id(&mut self, unit: Unit) -> Result<&[u8], Error<Self::Io>> {
        pick(unit, self.exchange(unit, Request::ReportServerId).await?, |response| match *response {
            Response::ReportServerId(id) => Some(id),
            _ => None,
        })
    }

    /// Function 0x17: the write, then the read. Being a write, it is not repeated.
    async fn read_write_registers(
        &mut self,
        unit: Unit,
        read_address: u16,
        quantity: Quantity,
        write_address: u16,
        data: Registers<'_>,
    ) -> Result<Registers<'_>, Error<Self::Io>> {
        let request = Request::ReadWriteRegisters { read_address, quantity, write_address, data };
        pick(unit, self.exchange(unit, request).await?, Response::registers)
    }
}

fn pick<'a, T, E>(
    unit: Unit,
    response: Option<Response<'a>>,
    part: impl FnOnce(&Response<'a>) -> Option<T>,
) -> Result<T, Error<E>> {
    response.as_ref().and_then(part).ok_or(Error::WrongReply { unit, symptom: Symptom::Mismatch })
}

impl<L: Link + ?Sized> Link for &mut L {
    type Io = L::Io;

    fn dialect(&self) -> Dialect {
        L::dialect(self)
    }

    fn now(&self) -> Instant {
        L::now(self)
    }

    async fn wait(&mut self, span: Duration) {
        L::wait(self, span).await;
    }

    async fn exchange(&mut self, unit: Unit, request: Request<'_>) -> Result<Option<Response<'_>>, Error<L::Io>> {
        L::exchange(self, unit, request).await
    }
}

/// A [`Client`] joined to a [`Transport`].
#[derive(Debug)]
pub struct Connection<T> {
    transport: T,
    client: Client,
}

impl<T: Transport> Connection<T> {
    /// Speaks RTU or TCP, as `config` says, over `transport`.
    pub fn new(transport: T, config: Config) -> Self {
        Self { transport, client: Client::new(config) }
    }

    /// Speaks `dialect` from the next request on, for a line with servers of several kinds.
    pub const fn set_dialect(&mut self, dialect: Dialect) {
        self.client.set_dialect(dialect);
    }

    /// What has happened on the line.
    pub const fn counters(&self) -> Counters {
        self.client.counters()
    }

    /// The transport.
    pub const fn transport(&self) -> &T {
        &self.transport
    }

    /// The transport.
    pub const fn transport_mut(&mut self) -> &mut T {
        &mut self.transport
    }

    /// Gives the transport back.
    pub fn into_transport(self) -> T {
        self.transport
    }
}

impl<T: Transport> Link for Connection<T> {
    type Io = T::Error;

    fn dialect(&self) -> Dialect {
        self.client.dialect()
    }

    fn now(&self) -> Instant {
        self.transport.now()
    }

    async fn wait(&mut self, span: Duration) {
        self.transport.sleep_until(self.now() + span).await;
    }

    async fn exchange(&mut self, unit: Unit, request: Request<'_>) -> Result<Option<Response<'_>>, Error<T::Error>> {
        let Self { transport, client } = self;
        let mut chunk = [0; CHUNK_LEN];
        let mut now = transport.now();
        client.handle_request(now, unit, &request);
        loop {
            match client.poll_action(now) {
                Action::Transmit(bytes) => {
                    transport.send(bytes).await.map_err(Error::Io)?;
                    now = transport.now();
                    client.handle_sent(now);
                }
                Action::ReceiveUntil(deadline) => {
                    let len = transport.receive(deadline, &mut chunk).await.map_err(Error::Io)?;
                    // Silence is known only up to the deadline, however late this task woke.
                    now = if len == 0 { transport.now().min(deadline) } else { transport.now() };
                    client.handle_bytes(now, chunk.get(..len).unwrap_or_default());
                }
                Action::Finished => return client.response().map_err(|error| error.map_io(|never| match never {})),
            }
        }
    }
}
