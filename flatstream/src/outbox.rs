//! Where a transmitter finds its messages.

/// The messages that wait to be sent, oldest first.
///
/// A transmitter copies nothing: it reads the bytes of each sequence when it sends them, and reads them again when it
/// repeats them. So a message may be of any length, and may be computed piece by piece or lie in flash.
///
/// Messages may be added at the end at any time. To change or withdraw one before it is [popped](Self::pop), call
/// [`Endpoint::resynchronize`](crate::Endpoint::resynchronize) too, or the peer gets a splice of old and new.
pub trait Outbox {
    /// The length of the message at `index`, if so many are waiting.
    fn length(&self, index: usize) -> Option<usize>;

    /// Fills `bytes` from the message at `index`, starting at `offset`. The range lies within the message.
    fn read(&self, index: usize, offset: usize, bytes: &mut [u8]);

    /// Removes the oldest message: the peer has all of it.
    fn pop(&mut self);
}

/// Nothing to send.
impl Outbox for () {
    fn length(&self, _: usize) -> Option<usize> {
        None
    }

    fn read(&self, _: usize, _: usize, _: &mut [u8]) {}

    fn pop(&mut self) {}
}

/// One message at a time: `None` again once it has arrived.
impl<M: AsRef<[u8]>> Outbox for Option<M> {
    fn length(&self, index: usize) -> Option<usize> {
        self.as_slice().length(index)
    }

    fn read(&self, index: usize, offset: usize, bytes: &mut [u8]) {
        self.as_slice().read(index, offset, bytes);
    }

    fn pop(&mut self) {
        *self = None;
    }
}

/// A list of messages, which shrinks from the front as they arrive.
impl<M: AsRef<[u8]>> Outbox for &[M] {
    fn length(&self, index: usize) -> Option<usize> {
        self.get(index).map(|message| message.as_ref().len())
    }

    fn read(&self, index: usize, offset: usize, bytes: &mut [u8]) {
        let rest = self.get(index).and_then(|message| message.as_ref().get(offset..)).unwrap_or_default();
        bytes.iter_mut().zip(rest).for_each(|(to, from)| *to = *from);
    }

    fn pop(&mut self) {
        self.split_off_first();
    }
}
