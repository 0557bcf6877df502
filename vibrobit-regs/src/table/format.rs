//! The type of a register, as a value.

/// The C type of a register, or of one element of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[allow(missing_docs, reason = "named as Rust names them")]
pub enum Scalar {
    U8,
    U16,
    U32,
    I16,
    I32,
    F32,
    /// A character of a C string.
    Text,
}

impl Scalar {
    /// The size in bytes.
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::Text => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
        }
    }

    /// The name in lower case, such as `f32`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::U8 => "u8",
            Self::U16 => "u16",
            Self::U32 => "u32",
            Self::I16 => "i16",
            Self::I32 => "i32",
            Self::F32 => "f32",
            Self::Text => "text",
        }
    }
}

/// What the number in a register stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// Itself.
    Plain,
    /// Off if zero, otherwise on.
    Switch,
    /// One of these codes.
    Code(&'static [Label]),
    /// Any of these flags.
    Flags(&'static [Label]),
    /// The address of a result.
    Parameter,
    /// An IPv4 address, its first octet in the lowest byte.
    Ipv4,
    /// The bytecode of a logic rule.
    Rule,
    /// The bytecode of a formula.
    Formula,
    /// The cells of a logic matrix.
    Matrix,
    /// The elements of an event's condition.
    Event,
}

/// The name of a code or a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    name: &'static str,
    value: u32,
    mask: u32,
}

impl Label {
    pub(crate) const fn new(name: &'static str, value: u32, mask: u32) -> Self {
        Self { name, value, mask }
    }

    /// The name in settings files and on the command line.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The code, or the bits that the flag sets.
    pub const fn value(&self) -> u32 {
        self.value
    }

    /// Whether the name applies to a register that holds `raw`.
    pub const fn matches(&self, raw: u32) -> bool {
        raw & self.mask == self.value
    }
}

/// The size and the meaning of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    scalar: Scalar,
    elements: u16,
    meaning: Meaning,
}

impl Format {
    pub(crate) const fn of(scalar: Scalar) -> Self {
        Self { scalar, elements: 1, meaning: Meaning::Plain }
    }

    pub(crate) const fn text(bytes: usize) -> Self {
        Self::of(Scalar::Text).times(bytes)
    }

    pub(crate) const fn times(self, count: usize) -> Self {
        Self { elements: self.elements * count as u16, ..self }
    }

    pub(crate) const fn meaning_as(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    /// The type of one element.
    pub const fn scalar(&self) -> Scalar {
        self.scalar
    }

    /// The number of elements: 1 for a single number, and for a text.
    pub const fn count(&self) -> usize {
        if matches!(self.scalar, Scalar::Text) { 1 } else { self.elements as usize }
    }

    /// The whole size in bytes.
    pub const fn bytes(&self) -> usize {
        self.scalar.bytes() * self.elements as usize
    }

    /// What each element stands for, or all of them together in the case of bytecode.
    pub const fn meaning(&self) -> Meaning {
        self.meaning
    }
}
