//! Event logic of the L-Card VIB-8: up to 32 elements in reverse Polish, on flags that may be undefined.
//!
//! An event's words are its registers from EVENT_RUNG_CNT on: the count of elements, then three words for each.
//!
//! ```
//! use logic_vm::event::{self, Condition, Event, Truth};
//!
//! let trip = Event::compile("ch1.velocity.stop & !ch1.fault")?;
//! assert_eq!(trip.words(), [4, 3, 0x0100, 0, 1, 0x0000, 0, 7, 0, 0, 5, 0, 0]);
//!
//! // On a broken channel the alarms are undefined.
//! let broken = |flag: event::Flag| if flag.condition() == Condition::Fault { Truth::True } else { Truth::Z };
//! assert_eq!(event::run(trip.words(), broken)?, Truth::False);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod element;
mod flag;
mod truth;

use core::fmt;

use crate::error::{check_length, padded};
use crate::syntax::{self, Cursor, Node, Tree};
use crate::{BytecodeError, CompileError, CompileErrorKind};
use element::{Element, Events};

pub use flag::{Condition, Flag};
pub use truth::Truth;

const ELEMENTS: usize = 32;

/// The registers that the module keeps for one event's logic, with the count.
pub const WORDS: usize = 1 + 3 * ELEMENTS;

/// An event's logic that is known to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Event {
    words: [u16; WORDS],
}

impl Event {
    /// Compiles `text`, element for element. `!` binds tighter than `&`, and `&` than `|`; `Z` is a constant.
    pub fn compile(text: &str) -> Result<Self, CompileError> {
        let tree = syntax::parse(&mut Events, Cursor::new(text))?;
        let needed = tree.ids().len();
        if needed > ELEMENTS {
            return Err(CompileError::new(CompileErrorKind::TooLong { needed, limit: ELEMENTS }, 0..text.len()));
        }
        let mut words = [0; WORDS];
        let [count, elements @ ..] = &mut words;
        *count = needed as u16;
        // The parser adds operands before their operator, which is reverse Polish already.
        for (id, place) in tree.ids().zip(elements.as_chunks_mut().0) {
            *place = Element::from(tree[id]).encode();
        }
        Ok(Self { words })
    }

    /// Verifies as many elements as the first word counts.
    pub fn from_words(words: &[u16]) -> Result<Self, BytecodeError> {
        run(words, |_| Truth::Z)?;
        Ok(Self { words: padded(words)? })
    }

    /// The count and the elements that it counts.
    pub fn words(&self) -> &[u16] {
        self.words.get(..=3 * usize::from(self.words[0])).unwrap_or(&self.words)
    }

    /// The words as the module's registers hold them.
    pub fn padded(&self) -> [u16; WORDS] {
        self.words
    }

    /// The logic as text that compiles to the same elements.
    pub fn text(&self) -> impl fmt::Display + use<> {
        let mut tree = Tree::<Events>::new();
        // Verified words cannot fail, and a tree has room for three times their elements.
        let _ = evaluate(&self.words, 0, |element, left, right| {
            let node = match element {
                Element::Push(leaf) => Node::Leaf(leaf),
                Element::Not => Node::Negate(right),
                Element::Join(op) => Node::Binary(op, left, right),
            };
            tree.push(node).unwrap_or_default()
        });
        tree
    }

    /// What each element does, such as `push ch1.fault`.
    pub fn listing(&self) -> impl Iterator<Item = impl fmt::Display> {
        self.decoded()
    }

    /// The flags that the event reads, each once.
    pub fn reads(&self) -> impl Iterator<Item = Flag> {
        let all = || self.decoded().filter_map(Element::flag);
        all().enumerate().filter(move |&(n, flag)| !all().take(n).any(|seen| seen == flag)).map(|(_, flag)| flag)
    }

    fn decoded(&self) -> impl Iterator<Item = Element> {
        element::decode_all(&self.words).into_iter().flatten().map_while(|(_, element)| element.ok())
    }
}

/// Runs an event straight from its words, in at most 32 steps. The event is active if this gives [`Truth::True`].
pub fn run(words: &[u16], mut state_of: impl FnMut(Flag) -> Truth) -> Result<Truth, BytecodeError> {
    evaluate(words, Truth::Z, |element, left, right| match element {
        Element::Push(_) => element.flag().map_or(Truth::Z, &mut state_of),
        Element::Not => !right,
        Element::Join(element::Op::And) => left & right,
        Element::Join(element::Op::Or) => left | right,
    })
}

/// The stack machine. `step` gets an element and the two values on top, of which it uses as many as it takes.
fn evaluate<T: Copy>(words: &[u16], blank: T, mut step: impl FnMut(Element, T, T) -> T) -> Result<T, BytecodeError> {
    check_length(words, WORDS)?;
    let mut stack = [blank; ELEMENTS];
    let mut depth = 0_usize;
    for (index, element) in element::decode_all(words)? {
        let element = element?;
        let below_top = |places| stack.get(depth.wrapping_sub(places)).copied().unwrap_or(blank);
        let (left, right) = (below_top(2), below_top(1));
        let place = depth.checked_sub(element.operands()).ok_or(BytecodeError::MissingOperand { index })?;
        stack[place % ELEMENTS] = step(element, left, right);
        depth = place.wrapping_add(1);
    }
    if depth == 1 { Ok(stack[0]) } else { Err(BytecodeError::Leftover { values: depth }) }
}
