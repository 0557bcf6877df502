use std::collections::{HashMap, VecDeque};

use logic_vm::BytecodeError;
use logic_vm::rule::{Cycle, Dialect, Register, Rule};
use proptest::prelude::*;

use crate::support::{Expression, Op, config, refusal};

const LOAD: u16 = 0x01;
const STORE: u16 = 0x02;
const OR: u16 = 0x05;
const AND: u16 = 0x06;
const END: u16 = 0xF800;
const OPS: &[Op] = &[('|', 1), ('^', 1), ('&', 2)];
const NAMES: [&str; 8] = ["Rtp.0", "Rtp.1", "Rtp.2", "Rtp.3", "Mg.0", "Mg.1", "0", "1"];

/// MK32 table 23 and MK22 table 37.
const fn word(operation: u16, memory: u16, bit: u16) -> u16 {
    operation << 11 | memory << 6 | bit
}

fn mk32(text: &str) -> Rule {
    Rule::compile(Dialect::Mk32, text).unwrap()
}

/// The result and the global memory, from four setpoints in the low bits of `state` and two global bits above them.
fn run(rule: &Rule, state: u32) -> (bool, u32) {
    let mut cycle = Cycle::new(Dialect::Mk32).with(Register::Setpoints, state & 15).with(Register::Global, state >> 4);
    (cycle.run(&rule.padded()).unwrap(), cycle.register(Register::Global))
}

fn evaluate(expression: &Expression, values: &mut [bool; 8]) -> bool {
    match expression {
        Expression::Leaf(name) => values[*name],
        Expression::Negate(inner) => !evaluate(inner, values),
        Expression::Binary((symbol, _), left, right) => match (symbol, evaluate(left, values), evaluate(right, values))
        {
            ('|', left, right) => left || right,
            ('&', left, right) => left && right,
            (_, left, right) => left != right,
        },
        Expression::Store(inner, bit) => {
            values[4 + bit] = evaluate(inner, values);
            values[4 + bit]
        }
    }
}

#[test]
fn the_mk32_manuals_alarm_rule() {
    let text = "Rtp.2 | Rtp.10 | Rtp.18 | Rjl.0 | Rjl.2 | Rjl.4";
    let rule = mk32(text);
    let (setpoints, jumps) = (0x0F, 0x0D);
    let mut words = vec![word(LOAD, setpoints, 2), word(OR, setpoints, 10), word(OR, setpoints, 18)];
    words.extend([word(OR, jumps, 0), word(OR, jumps, 2), word(OR, jumps, 4), END]);
    assert_eq!(rule.words(), words);
    assert_eq!(rule.text().unwrap().to_string(), text);

    let lights = |register, bit: &u32| Cycle::new(Dialect::Mk32).with(register, 1 << bit).run(&words).unwrap();
    assert!((0..32).filter(|bit| lights(Register::Setpoints, bit)).eq([2, 10, 18]));
    assert!((0..32).filter(|bit| lights(Register::JumpLatched, bit)).eq([0, 2, 4]));
}

#[test]
fn names_have_the_manuals_codes() {
    use Dialect::{Mk22, Mk32};
    let cases = [
        (Mk32, "Mg.15", 0x02, 15, Register::Global),
        (Mk32, "Rch1.0", 0x04, 0, Register::Channel1),
        (Mk32, "Rch2.4", 0x05, 4, Register::Channel2),
        (Mk32, "Rch3.5", 0x06, 5, Register::Channel3),
        (Mk32, "rCH4.6", 0x07, 6, Register::Channel4),
        (Mk32, "Rchf1.4", 0x08, 4, Register::Frequency1),
        (Mk32, "Rchf2.7", 0x09, 7, Register::Frequency2),
        (Mk32, "Rvr.1", 0x0A, 1, Register::Orders),
        (Mk32, "Rdv.7", 0x0B, 7, Register::Device),
        (Mk32, "Rer.8", 0x0C, 8, Register::Errors),
        (Mk32, "Reg.8", 0x0C, 8, Register::Errors),
        (Mk32, "Rjl.7", 0x0D, 7, Register::JumpLatched),
        (Mk32, "Rja.3", 0x0E, 3, Register::JumpActive),
        (Mk32, "Rtp.31", 0x0F, 31, Register::Setpoints),
        (Mk22, "Mg.3", 0x02, 3, Register::Global),
        (Mk22, "1SeH", 0x04, 2, Register::Channel1),
        (Mk22, "2op4", 0x05, 7, Register::Channel2),
        (Mk22, "3Dust", 0x06, 9, Register::Channel3),
        (Mk22, "4Mnp", 0x07, 15, Register::Channel4),
        (Mk22, "ErrLD", 0x0A, 0, Register::System),
        (Mk22, "svNS", 0x0A, 15, Register::System),
        (Mk22, "LgExEr", 0x0B, 1, Register::SystemAdd),
        (Mk22, "OverSpeedProtection", 0x0B, 14, Register::SystemAdd),
    ];
    for (dialect, name, memory, bit, register) in cases {
        let rule = Rule::compile(dialect, name).unwrap();
        assert_eq!(rule.words(), [word(LOAD, memory, bit), END], "{name}");
        assert_eq!(Cycle::new(dialect).with(register, 1 << bit).run(rule.words()), Ok(true), "{name}");
        assert_eq!(Cycle::new(dialect).with(register, !(1 << bit)).run(rule.words()), Ok(false), "{name}");
    }
}

#[test]
fn every_flag_is_found_by_its_printed_name() {
    for (dialect, count) in [(Dialect::Mk22, 7 * 16), (Dialect::Mk32, 12 * 16 + 32)] {
        assert_eq!(dialect.flags().count(), count);
        for flag in dialect.flags() {
            assert!(Rule::compile(dialect, &flag.to_string()).unwrap().reads().eq([flag]), "{flag}");
        }
    }
}

#[test]
fn global_memory_lasts_a_cycle_and_local_memory_a_rule() {
    let mut cycle = Cycle::new(Dialect::Mk32).with(Register::Setpoints, 1);
    assert_eq!(cycle.run(&[word(LOAD, 0x0F, 0), word(STORE, 0x01, 5), word(STORE, 0x02, 5), END]), Ok(true));
    assert_eq!(cycle.run(&[word(LOAD, 0x02, 5), END]), Ok(true));
    assert_eq!(cycle.run(&[word(LOAD, 0x01, 5), END]), Ok(false));
    assert_eq!(cycle.run(&[END]), Ok(false));
}

#[test]
fn invalid_words_are_errors_that_leave_no_trace() {
    let operands =
        [word(LOAD, 0x00, 0), word(OR, 0x03, 0), word(AND, 0x10, 0), word(LOAD, 0x04, 16), word(STORE, 0x0F, 0)];
    let operands = operands.map(|word| (word, BytecodeError::Operand { index: 2, word }));
    for (bad, error) in operands.into_iter().chain([(0x4000, BytecodeError::Operation { index: 2, word: 0x4000 })]) {
        let mut cycle = Cycle::new(Dialect::Mk32).with(Register::Setpoints, 1);
        assert_eq!(cycle.run(&[word(LOAD, 0x0F, 0), word(STORE, 0x02, 0), bad]), Err(error));
        assert_eq!(cycle.register(Register::Global), 0);
        assert_eq!(cycle.run(&[word(LOAD, 0x0F, 0), END, bad]), Ok(true));
    }
    assert!(Rule::from_words(Dialect::Mk22, mk32("Rtp.0").words()).is_err());
    assert_eq!(Rule::from_words(Dialect::Mk32, &[0; 17]), Err(BytecodeError::TooLong { len: 17, limit: 16 }));
}

#[test]
fn a_cold_start_and_an_erased_memory_are_false() {
    for words in [[0; 16], [0xFFFF; 16]] {
        assert_eq!(Cycle::new(Dialect::Mk22).run(&words), Ok(false));
    }
}

#[test]
fn fifteen_operands_fit_beside_the_end() {
    let any_of = |count| (0..count).map(|bit| format!("Rtp.{bit}")).collect::<Vec<_>>().join(" | ");
    assert_eq!(mk32(&any_of(15)).words().len(), 16);
    let text = any_of(16);
    let message = "too long: needs 17 instructions, and the module holds 16";
    assert_eq!(refusal(&text, Rule::compile(Dialect::Mk32, &text)), (message.into(), &*text));
}

#[test]
fn tight_code_for_common_shapes() {
    // Counted by hand: a word for each flag and for the end, and these for negations and scratch memory.
    for (text, extra) in [
        ("Rtp.0 | Rtp.1 & (Rtp.2 | Rtp.3 & Rtp.4)", 0),
        ("!Rer.0 & !Rer.1 & !Rer.2 & !Rer.3", 1),
        ("Rtp.0 & !Rer.0 & Rtp.1 & !Rer.1", 1),
        ("!Rtp.0 ^ !Rtp.1 ^ !Rtp.2 ^ !Rtp.3", 0),
        ("!!Rtp.0", 0),
        ("Rtp.0 & Rtp.1 | Rtp.0 & Rtp.2 | Rtp.1 & Rtp.2", 4),
    ] {
        assert_eq!(mk32(text).words().len(), text.matches('.').count() + 1 + extra, "{text}");
    }
}

#[test]
fn a_dropped_store_has_no_text() {
    let words = [word(LOAD, 0x0F, 0), word(STORE, 0x02, 0), word(LOAD, 0x0F, 1), END];
    assert!(Rule::from_words(Dialect::Mk32, &words).unwrap().text().is_none());
}

/// The fewest words for each truth table and set of flags read, each at most once, by breadth-first search.
fn shortest_programs() -> HashMap<(u16, u8), usize> {
    const FLAGS: [(u16, u8); 4] = [(0xAAAA, 1), (0xCCCC, 2), (0xF0F0, 4), (0xFF00, 8)];
    let mut lengths = HashMap::from(FLAGS.map(|state| (state, 1)));
    let mut queue = VecDeque::from(FLAGS);
    while let Some((table, read)) = queue.pop_front() {
        let length = lengths[&(table, read)] + 1;
        let unread = FLAGS.into_iter().filter(|(_, bit)| read & bit == 0);
        let gates =
            unread.flat_map(|(flag, bit)| [table | flag, table & flag, table ^ flag].map(|it| (it, read | bit)));
        for next in gates.chain([(!table, read)]) {
            lengths.entry(next).or_insert_with(|| {
                queue.push_back(next);
                length
            });
        }
    }
    lengths
}

#[test]
fn no_other_order_of_four_nested_flags_is_shorter() {
    let shortest = shortest_programs();
    for (ops, signs) in (0..27).flat_map(|ops| (0..128).map(move |signs| (ops, signs))) {
        let sign = |bit: usize| if signs >> bit & 1 == 0 { "" } else { "!" };
        let text = (1..4).fold(format!("{}Rtp.0", sign(0)), |inner, n| {
            let op = OPS[ops / 3_usize.pow(n as u32 - 1) % 3].0;
            format!("{}({}Rtp.{n} {op} {inner})", sign(2 * n), sign(2 * n - 1))
        });
        let rule = mk32(&text);
        let table = (0..16).map(|state| u16::from(run(&rule, state).0) << state).sum();
        assert_eq!(rule.words().len() - 1, shortest[&(table, 0b1111)], "{text}");
    }
}

/// Mostly valid, on few enough bits that they meet.
fn likely_word() -> impl Strategy<Value = u16> {
    (0..8_u16, prop::sample::select(&[0x01, 0x02, 0x0F][..]), 0..2_u16).prop_map(|(operation, memory, bit)| {
        word(operation, if operation == STORE { memory.min(2) } else { memory }, bit)
    })
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn compiled_text_agrees_with_plain_evaluation(expression in Expression::any(NAMES.len(), OPS, 2, 14)) {
        let text = expression.text(&NAMES, '!');
        let Ok(rule) = Rule::compile(Dialect::Mk32, &text) else {
            // A constant may take a store, a clear and a negation where a flag takes nothing.
            let constants = text.split([' ', '(', ')', '!']).filter(|token| ["0", "1"].contains(token)).count();
            prop_assert!(expression.naive_length() + 3 * constants > 15, "{}", text);
            return Ok(());
        };
        for state in 0..64 {
            let mut values = std::array::from_fn(|name| (state | 1 << 7) >> name & 1 != 0);
            let result = evaluate(&expression, &mut values);
            prop_assert_eq!(run(&rule, state), (result, u32::from(values[4]) | u32::from(values[5]) << 1), "{}", text);
        }
    }

    #[test]
    fn compiled_words_print_as_text_that_gives_them_again(expression in Expression::any(6, OPS, 2, 14)) {
        if let Ok(rule) = Rule::compile(Dialect::Mk32, &expression.text(&NAMES, '!')) {
            let printed = rule.text().unwrap().to_string();
            prop_assert_eq!(mk32(&printed), rule, "{} as {}", expression.text(&NAMES, '!'), printed);
        }
    }

    #[test]
    fn the_text_of_any_words_keeps_their_meaning(words in prop::collection::vec(likely_word(), 0..=16)) {
        let rule = Rule::from_words(Dialect::Mk32, &words).unwrap();
        if let Some(Ok(again)) = rule.text().map(|text| Rule::compile(Dialect::Mk32, &text.to_string())) {
            prop_assert!((0..64).all(|state| run(&rule, state) == run(&again, state)));
        }
    }

    #[test]
    fn any_words_run_exactly_if_they_verify(words in prop::collection::vec(prop_oneof![any::<u16>(), likely_word()], 0..18), bits: u32) {
        for dialect in [Dialect::Mk22, Dialect::Mk32] {
            let ran = Cycle::new(dialect).with(Register::Setpoints, bits).run(&words);
            prop_assert_eq!(ran.err(), Rule::from_words(dialect, &words).err());
        }
    }
}
