use logic_vm::BytecodeError;
use logic_vm::event::Truth::{False, True, Z};
use logic_vm::event::{Condition, Event, Flag, Truth, run};
use proptest::prelude::*;

use crate::support::{Expression, Op, config, refusal};

const OPS: &[Op] = &[('|', 1), ('&', 2)];
const NAMES: [&str; 4] = ["ch1.fault", "ch2.velocity.stop", "ch3.acceleration.change", "Z"];

/// Runs `text` with a state for each of the first channels.
fn on_channels(text: &str, states: &[Truth]) -> Truth {
    run(Event::compile(text).unwrap().words(), |flag| states[usize::from(flag.channel()) - 1]).unwrap()
}

/// Section 1.7 in other words: inputs in the third state are left out.
fn evaluate(expression: &Expression, values: [Option<bool>; 4]) -> Option<bool> {
    match expression {
        Expression::Leaf(name) => values[*name],
        Expression::Negate(inner) | Expression::Store(inner, _) => evaluate(inner, values).map(|value| !value),
        Expression::Binary((symbol, _), left, right) => {
            let defined = evaluate(left, values).into_iter().chain(evaluate(right, values));
            defined.reduce(|left, right| if *symbol == '&' { left && right } else { left || right })
        }
    }
}

#[test]
fn the_truth_tables_of_section_1_7() {
    for (left, right, and, or) in [
        (False, False, False, False),
        (False, True, False, True),
        (False, Z, False, False),
        (True, False, False, True),
        (True, True, True, True),
        (True, Z, True, True),
        (Z, False, False, False),
        (Z, True, True, True),
        (Z, Z, Z, Z),
    ] {
        assert_eq!(on_channels("ch1.fault & ch2.fault", &[left, right]), and);
        assert_eq!(on_channels("ch1.fault | ch2.fault", &[left, right]), or);
    }
    assert_eq!([False, True, Z].map(|state| on_channels("!ch1.fault", &[state])), [True, False, Z]);
}

#[test]
fn the_example_of_section_2_1_5() {
    let guarded = "(ch1.acceleration.stop | ch1.velocity.stop) & !ch1.fault & !ch4.acceleration.stop";
    let outcome = |text, [acceleration, velocity, fault, fourth]: [Truth; 4]| {
        let state = |flag: Flag| match (flag.channel(), flag.condition(), flag.measurement()) {
            (4, ..) => fourth,
            (_, Condition::Fault, _) => fault,
            (_, _, 0) => acceleration,
            _ => velocity,
        };
        run(Event::compile(text).unwrap().words(), state).unwrap()
    };
    assert_eq!(outcome(guarded, [True, False, False, False]), True);
    assert_eq!(outcome(guarded, [False, True, False, False]), True);
    assert_eq!(outcome(guarded, [False, False, False, False]), False);
    assert_eq!(outcome(guarded, [True, True, False, True]), False);
    // The manual's warning: without the test for a fault, a broken channel makes the event active.
    let broken = [Z, Z, True, False];
    assert_eq!(outcome(guarded, broken), False);
    assert_eq!(outcome("(ch1.acceleration.stop | ch1.velocity.stop) & !ch4.acceleration.stop", broken), True);
}

#[test]
fn elements_have_the_manuals_codes() {
    let event =
        Event::compile("ch8.velocity.fault | CH2.Acceleration.Warning & !ch3.m7.change | ch1.velocity.stop & z");
    let elements = [(1, 0x0107), (2, 0x0001), (4, 0x0702), (7, 0), (5, 0), (6, 0), (3, 0x0100), (0, 0), (5, 0), (6, 0)];
    let words: Vec<u16> = [10].into_iter().chain(elements.into_iter().flat_map(|(code, of)| [code, of, 0])).collect();
    assert_eq!(event.unwrap().words(), words);
}

#[test]
fn every_flag_is_found_by_its_printed_name() {
    assert_eq!(Flag::all().count(), 8 * 8 * 4);
    for flag in Flag::all() {
        assert!(Event::compile(&flag.to_string()).unwrap().reads().eq([flag]), "{flag}");
    }
    for bad in ["ch0.fault", "ch9.fault", "ch1.stop", "ch1.speed.stop", "ch1.velocity", "ch1"] {
        assert_eq!(refusal(bad, Event::compile(bad)).1, bad);
    }
}

#[test]
fn thirty_two_elements_fit() {
    let sixteen = ["ch1.fault"; 16].join(" | ");
    assert_eq!(Event::compile(&format!("!{sixteen}")).unwrap().words().len(), 97);
    let text = format!("!!{sixteen}");
    assert_eq!(refusal(&text, Event::compile(&text)).0, "too long: needs 33 instructions, and the module holds 32");
}

#[test]
fn malformed_sequences_are_errors() {
    let cases: [(&[u16], _); 9] = [
        (&[], BytecodeError::Count { count: 0, words: 0 }),
        (&[0; 97], BytecodeError::Count { count: 0, words: 96 }),
        (&[2, 1, 0, 0], BytecodeError::Count { count: 2, words: 3 }),
        (&[1, 7, 0, 0], BytecodeError::MissingOperand { index: 1 }),
        (&[2, 1, 0, 0, 5, 0, 0], BytecodeError::MissingOperand { index: 4 }),
        (&[2, 1, 0, 0, 1, 0, 0], BytecodeError::Leftover { values: 2 }),
        (&[1, 8, 0, 0], BytecodeError::Operation { index: 1, word: 8 }),
        (&[1, 3, 0x0008, 0], BytecodeError::Operand { index: 2, word: 0x0008 }),
        (&[1, 3, 0x0800, 0], BytecodeError::Operand { index: 2, word: 0x0800 }),
    ];
    for (words, error) in cases {
        assert_eq!(run(words, |_| True), Err(error));
    }
    let mut deepest = [0; 97];
    deepest[0] = 32;
    assert_eq!(run(&deepest, |_| True), Err(BytecodeError::Leftover { values: 32 }));
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn compiled_text_agrees_with_plain_evaluation_and_prints_back(expression in Expression::any(4, OPS, 0, 24)) {
        let text = expression.text(&NAMES, '!');
        let Ok(event) = Event::compile(&text) else {
            prop_assert!(text.matches(['!', '&', '|', 'Z']).count() + text.matches("ch").count() > 32);
            return Ok(());
        };
        prop_assert_eq!(event.text().to_string(), text);
        for state in 0..27 {
            let values = [state % 3, state / 3 % 3, state / 9, 2].map(|digit| (digit < 2).then_some(digit == 1));
            let truth = |value: Option<bool>| value.map_or(Z, Truth::from);
            let result = run(event.words(), |flag| truth(values[usize::from(flag.channel()) - 1]));
            prop_assert_eq!(result, Ok(truth(evaluate(&expression, values))));
        }
    }

    #[test]
    fn any_words_run_exactly_if_they_verify(words in prop::collection::vec(prop_oneof![9 => 0..8_u16, 1 => any::<u16>()], 0..99)) {
        let verified = Event::from_words(&words);
        prop_assert_eq!(run(&words, |_| True).err(), verified.err());
    }
}
