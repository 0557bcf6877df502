//! The notation of the maps. Each row is written once and yields a typed handle and a line of the run-time table.

/// Gives `$type` the encoding of `$raw`.
macro_rules! stored_as {
    ($type:ty: $raw:ty, $meaning:expr, $from_raw:expr, $into_raw:expr) => {
        impl $crate::sealed::Sealed for $type {}
        impl $crate::Encoding for $type {
            type Value = Self;
            const FORMAT: $crate::table::Format = <$raw as $crate::Encoding>::FORMAT.meaning_as($meaning);

            #[inline]
            fn decode(bytes: &[u8]) -> Self {
                ($from_raw)(<$raw as $crate::Encoding>::decode(bytes))
            }

            #[inline]
            fn encode(value: Self, bytes: &mut [u8]) {
                <$raw as $crate::Encoding>::encode(($into_raw)(value), bytes);
            }
        }
    };
}

/// Enumerations of coded words: `Variant = code, "name", "description";`. Unknown codes are kept.
macro_rules! codes {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident = $code:literal, $label:literal, $about:literal;)+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum $name {
            $(
                #[doc = concat!($about, ".")]
                #[cfg_attr(feature = "serde", serde(rename = $label))]
                $variant,
            )+
            /// A code that the manual does not list.
            #[cfg_attr(feature = "serde", serde(rename = "unknown"))]
            Unknown(u16),
        }

        impl From<u16> for $name {
            fn from(code: u16) -> Self {
                match code {
                    $($code => Self::$variant,)+
                    _ => Self::Unknown(code),
                }
            }
        }

        impl From<$name> for u16 {
            fn from(value: $name) -> Self {
                match value {
                    $($name::$variant => $code,)+
                    $name::Unknown(code) => code,
                }
            }
        }

        impl core::fmt::Display for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                match self {
                    $(Self::$variant => f.pad($label),)+
                    Self::Unknown(code) => code.fmt(f),
                }
            }
        }

        stored_as!(
            $name: u16,
            $crate::table::Meaning::Code(&[$($crate::table::Label::new($label, $code, u32::MAX)),+]),
            $name::from,
            u16::from
        );
    )+};
}

/// Status words: `FLAG = bit, "name", "description";`, then any `[mask => "name" = value, ..]` for wider fields.
macro_rules! flags {
    ($($(#[$doc:meta])* $name:ident: $raw:ty {
        $($flag:ident = $bit:literal, $label:literal, $about:literal;)+
        $([$mask:literal => $($field:literal = $value:literal),+])*
    })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
        pub struct $name($raw);

        bitflags::bitflags! {
            impl $name: $raw {
                $(#[doc = concat!($about, ".")] const $flag = 1 << $bit;)+
                const _ = !0;
            }
        }

        impl core::fmt::Debug for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.write_str(concat!(stringify!($name), "("))?;
                bitflags::parser::to_writer(self, &mut *f)?;
                f.write_str(")")
            }
        }

        stored_as!(
            $name: $raw,
            $crate::table::Meaning::Flags(&[
                $($crate::table::Label::new($label, 1 << $bit, 1 << $bit),)+
                $($($crate::table::Label::new($field, $value, $mask),)+)*
            ]),
            $name,
            |flags: $name| flags.0
        );
    )+};
}

/// The groups that registers belong to. Each is a type whose methods are its registers.
///
/// - `Rs485 = rs485;` is the only one of its kind: `Rs485.unit()` is `rs485.unit`.
/// - `Channel = ch 1..=4;` is numbered: `Channel::of::<2>()` is `ch2`.
/// - `Calibration in Channel = calibration;` is part of another: `channel.calibration()`.
/// - `Zone in Channel = zone 0..=3;` is both: `Zone::of::<0>(channel)`.
/// - `Level in Channel = level 0..=2 as ["low", "high"];` has names for its first few: `ch1.low` but `ch1.level2`.
///   The others are spare, and their results count as details.
macro_rules! groups {
    ($(
        $(#[$doc:meta])* $group:ident $(in $parent:ident)? = $name:ident
        $($first:literal..=$last:literal $(as [$($label:literal),+])?)?;
    )+) => {$(
        groups!(@define $(#[$doc])* $group [$($parent)?] $name [$($first $last $($($label)+)?)?]);

        /// Prints the dotted name.
        impl core::fmt::Display for $group {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                Self::SHAPE.write_name(self.position(), "", f)
            }
        }

        impl core::fmt::Debug for $group {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                core::fmt::Display::fmt(self, f)
            }
        }
    )+};
    (@unit $(#[$doc:meta])* $group:ident $shape:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $group;

        impl $group {
            pub(crate) const SHAPE: $crate::group::Shape = $shape;

            #[allow(clippy::unused_self, reason = "the same call serves every kind of group")]
            pub(crate) const fn position(self) -> $crate::group::Position {
                $crate::group::Position::FIRST
            }
        }
    };
    (@positioned $(#[$doc:meta])* $group:ident $shape:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $group($crate::group::Position);

        impl $group {
            pub(crate) const SHAPE: $crate::group::Shape = $shape;

            pub(crate) const fn position(self) -> $crate::group::Position {
                self.0
            }
        }
    };
    (@numbered $group:ident ($($parent:ident: $type:ident)?) $outer:expr, $first:literal $last:literal) => {
        impl $group {
            /// How many there are.
            pub const COUNT: usize = $last - $first + 1;

            #[doc = concat!("The one with this number, from ", $first, " to ", $last, ".")]
            pub const fn new($($parent: $type,)? number: u8) -> Option<Self> {
                match number {
                    $first..=$last => Some(Self(Self::SHAPE.with_index($outer, number - $first))),
                    _ => None,
                }
            }

            /// The one with number `N`, which is checked while compiling.
            pub const fn of<const N: u8>($($parent: $type)?) -> Self {
                const { assert!(matches!(N, $first..=$last), concat!("numbers run from ", $first, " to ", $last)) };
                Self(Self::SHAPE.with_index($outer, N - $first))
            }

            /// All of them, in order.
            pub fn all($($parent: $type)?) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator + Clone {
                (0..Self::COUNT as u8).map(move |index| Self(Self::SHAPE.with_index($outer, index)))
            }

            /// The number in its name.
            pub const fn number(self) -> u8 {
                Self::SHAPE.index(self.0) + $first
            }

            /// Its place in an array of [`COUNT`](Self::COUNT), from 0.
            pub const fn index(self) -> usize {
                Self::SHAPE.index(self.0) as usize
            }
        }
    };
    (@define $(#[$doc:meta])* $group:ident [] $name:ident []) => {
        groups!(@unit $(#[$doc])* $group $crate::group::Shape::MODULE.named(stringify!($name)));
    };
    (@define $(#[$doc:meta])* $group:ident [] $name:ident [$first:literal $last:literal]) => {
        groups!(@positioned $(#[$doc])* $group $crate::group::Shape::MODULE.numbered(stringify!($name), $first, $last));
        groups!(@numbered $group () $crate::group::Position::FIRST, $first $last);
    };
    (@define $(#[$doc:meta])* $group:ident [$parent:ident] $name:ident []) => {
        groups!(@positioned $(#[$doc])* $group $parent::SHAPE.named(stringify!($name)));

        impl $parent {
            $(#[$doc])*
            pub const fn $name(self) -> $group {
                $group(self.position())
            }
        }
    };
    (@define $(#[$doc:meta])* $group:ident [$parent:ident] $name:ident [$first:literal $last:literal $($label:literal)*]) => {
        groups!(@positioned $(#[$doc])* $group
            $parent::SHAPE.numbered(stringify!($name), $first, $last).labelled(&[$($label),*]));
        groups!(@numbered $group (parent: $parent) parent.position(), $first $last);
    };
}

/// A manual's tables, as `const $blocks`. A block is `Group at base by stride, ..: Rights, Role { rows }`, with a stride
/// for each numbered step of the group. A row is
///
/// `offset name: Encoding, "Designation", "Description", unit "mA", default 4, range 1..=9, role R, meaning M, echo 8;`
///
/// where all after the description is optional. In a designation `#` stands for the group's number, `%` for the same
/// in two digits, `@` for its index. `echo` is the offset at which a write-only register is read back.
macro_rules! registers {
    ($blocks:ident of $device:ident; $(
        $group:ident at $base:literal $(by $($stride:literal),+)?: $rights:ident, $role:ident { $($rows:tt)+ }
    )+) => {
        $(registers!(@handles $device $group $base [$($($stride),+)?] $rights $($rows)+);)+

        pub(crate) const $blocks: &[$crate::table::Block] = &[$(
            $crate::table::Block::new(
                &$group::SHAPE,
                $base,
                &[$($($stride),+)?],
                $crate::table::Access::$rights,
                const { registers!(@rows $role $($rows)+) },
            )
        ),+];
    };
    (@handles $device:ident $group:ident $base:literal $strides:tt $rights:ident $(
        $offset:literal $name:ident: $type:ty, $designation:literal, $about:literal
        $(, unit $unit:literal)? $(, default $default:literal)? $(, range $min:literal..=$max:literal)?
        $(, role $role:ident)? $(, meaning $meaning:ident)? $(, echo $echo:literal)?;
    )+) => {
        impl $group {$(
            #[doc = concat!($about, $(" (", $unit, ")",)? ".")]
            #[inline]
            pub const fn $name(self) -> $crate::Register<$device, $type, $crate::$rights> {
                $crate::Register::at($base + $offset + Self::SHAPE.offset(self.position(), &$strides))
            }
        )+}
    };
    (@rows $block_role:ident $(
        $offset:literal $name:ident: $type:ty, $designation:literal, $about:literal
        $(, unit $unit:literal)? $(, default $default:literal)? $(, range $min:literal..=$max:literal)?
        $(, role $role:ident)? $(, meaning $meaning:ident)? $(, echo $echo:literal)?;
    )+) => {
        &[$({
            #[allow(unused_mut, reason = "most rows have no options")]
            let mut row = $crate::table::Row {
                offset: $offset,
                name: stringify!($name),
                format: <$type as $crate::Encoding>::FORMAT,
                role: $crate::table::Role::$block_role,
                designation: $designation,
                description: $about,
                unit: "",
                default: 0.0,
                range: None,
                echo: None,
            };
            $(row.unit = $unit;)?
            $(row.default = $default as f64;)?
            $(row.range = Some(($min as f64, $max as f64));)?
            $(row.echo = Some($echo);)?
            $(row.role = $crate::table::Role::$role;)?
            $(row.format = row.format.meaning_as($crate::table::Meaning::$meaning);)?
            row
        }),+]
    };
}

/// Control commands, as `const $table`: `address value name, "Description";` with `, blocked` if the logic outputs must
/// be blocked. In a numbered group the value counts up with the group.
macro_rules! commands {
    ($table:ident of $device:ident; $($group:ident {
        $($address:literal $value:literal $name:ident, $about:literal $(, $blocked:ident)?;)+
    })+) => {
        $(impl $group {$(
            #[doc = concat!("Command: ", $about, ".")]
            pub const fn $name(self) -> $crate::Command<$device> {
                let step = $crate::table::CommandRow::step(&Self::SHAPE, self.position());
                $crate::Command::new($address, $value + step, commands!(@is $($blocked)?))
            }
        )+})+

        pub(crate) const $table: &[$crate::table::CommandRow] = &[$($(
            $crate::table::CommandRow {
                shape: &$group::SHAPE,
                address: $address,
                value: $value,
                name: stringify!($name),
                description: $about,
                needs_block: commands!(@is $($blocked)?),
            }
        ),+),+];
    };
    (@is blocked) => { true };
    (@is) => { false };
}

/// A module: the type whose methods are its ungrouped registers, and its run-time table.
macro_rules! device {
    ($(#[$doc:meta])* $device:ident {
        name: $name:literal,
        title: $title:literal,
        addressing: $addressing:ident,
        charset: $charset:ident,
        registers: [$($blocks:expr),+ $(,)?],
        commands: $commands:expr,
        areas: $areas:expr $(,)?
    }) => {
        groups!(@unit $(#[$doc])* #[derive(Debug, Default)] $device $crate::group::Shape::MODULE);

        const _: () = {
            use $crate::table::{Addressing, Area, Block, Charset, CommandTable, Map};

            const TABLES: &[&[Block]] = &[$($blocks),+];
            const AREAS: &[Area] = &Area::lay_out($areas, Addressing::$addressing);
            const IMAGE_BYTES: usize = Area::image_bytes(AREAS);
            static MAP: Map = Map {
                name: $name,
                title: $title,
                addressing: Addressing::$addressing,
                charset: Charset::$charset,
                tables: TABLES,
                commands: $device::COMMANDS,
                areas: AREAS,
            };

            use $crate::Device;
            impl $crate::sealed::Sealed for $device {}
            impl Device for $device {
                const MAP: &'static Map = &MAP;
                const ADDRESSING: Addressing = Addressing::$addressing;
                const AREAS: &'static [Area] = AREAS;
                const COMMANDS: CommandTable = CommandTable($commands);

                type Memory = [u8; IMAGE_BYTES];
                const COLD_START: &'static Self::Memory = &$crate::image::cold_start(TABLES, AREAS, Addressing::$addressing);
            }
        };
    };
}
