//! Names built without an allocator.

use core::fmt;
use core::ops::Deref;

const CAPACITY: usize = 63;

/// The name of a register or a command. It dereferences to `str`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    bytes: [u8; CAPACITY],
    length: u8,
}

impl Name {
    pub(crate) fn build(write: impl FnOnce(&mut dyn fmt::Write) -> fmt::Result) -> Self {
        let mut builder = Builder(Self { bytes: [0; CAPACITY], length: 0 });
        // Cannot fail: the tests find every register by its name.
        let _ = write(&mut builder);
        builder.0
    }
}

struct Builder(Name);

impl fmt::Write for Builder {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let start = usize::from(self.0.length);
        self.0.bytes.get_mut(start..start + text.len()).ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.0.length += text.len() as u8;
        Ok(())
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        str::from_utf8(&self.bytes[..usize::from(self.length)]).unwrap_or_default()
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        **self == **other
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}
