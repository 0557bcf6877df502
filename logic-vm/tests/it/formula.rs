use logic_vm::BytecodeError;
use logic_vm::formula::{Error, Formula, Inputs, run};
use proptest::prelude::*;

use crate::support::{Expression, Op, config, refusal};

const OPS: &[Op] = &[('+', 1), ('-', 1), ('*', 2), ('/', 2)];
const NAMES: [&str; 8] = ["Ch1", "Ch3", "I1", "I4", "K1", "K3", "2.5", "1e-3"];

/// The inputs under `NAMES`, with the formula's numbers among the constants.
fn inputs(formula: &Formula, [ch1, ch3, i1, i4, k1, k3]: [f32; 6]) -> Inputs {
    let named = [k1, 0.0, k3, 0.0, 0.0, 0.0, 0.0, 0.0];
    let constants = std::array::from_fn(|n| formula.numbers()[n].unwrap_or(named[n]));
    Inputs::new([ch1, 0.0, ch3], [i1, 0.0, 0.0, i4], constants)
}

/// `None` if any step is not finite.
fn evaluate(expression: &Expression, values: [f32; 6]) -> Option<f32> {
    let value = match expression {
        Expression::Leaf(name) => [&values[..], &[2.5, 1e-3]].concat()[*name],
        Expression::Negate(inner) | Expression::Store(inner, _) => -evaluate(inner, values)?,
        Expression::Binary((symbol, _), left, right) => {
            match (symbol, evaluate(left, values)?, evaluate(right, values)?) {
                ('+', left, right) => left + right,
                ('-', left, right) => left - right,
                ('*', left, right) => left * right,
                (_, left, right) => left / right,
            }
        }
    };
    value.is_finite().then_some(value)
}

fn result(formula: &Formula, values: [f32; 6]) -> Option<u32> {
    run(&formula.padded(), &inputs(formula, values)).ok().map(f32::to_bits)
}

#[test]
fn the_manuals_example_word_for_word() {
    let formula = Formula::compile("Ch4 = I1*K1 + Ch2*K2").unwrap();
    assert_eq!(formula.words(), [0x0202, 0x0406, 0x0303, 0x1102, 0x1406, 0x0304, 0x0001]);
    assert_eq!(formula.text().unwrap().to_string(), "I1 * K1 + Ch2 * K2");
    let inputs = Inputs::new([0.0, 7.0, 0.0], [3.0, 0.0, 0.0, 0.0], [10.0, 100.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(run(formula.words(), &inputs), Ok(730.0));
}

#[test]
fn numbers_take_the_constants_that_are_not_named() {
    let formula = Formula::compile("(I1 - 4) * -0.5 + 4 * K1 / k3").unwrap();
    assert_eq!(formula.numbers(), [None, Some(4.0), None, Some(-0.5), None, None, None, None]);
    assert_eq!(formula.text().unwrap().to_string(), "(I1 - 4) * -0.5 + 4 * K1 / K3");

    for (text, at) in [("1+2+3+4+5+6+7+8+9", "9"), ("1+2+3+4+5+6+7+8+K1", "K1")] {
        let message = "no constant is left for this: numbers and K1 to K8 share eight places";
        assert_eq!(refusal(text, Formula::compile(text)), (message.into(), at));
    }
}

#[test]
fn only_finite_numbers_and_the_manuals_names_compile() {
    for bad in ["Ch4", "Ch0", "I5", "K9", "M1", "inf", "NaN", "2x", "1e", "1.2.3", "1e39", "1e-46"] {
        let text = format!("I1 * {bad}");
        assert_eq!(refusal(&text, Formula::compile(&text)).1, bad);
    }
}

#[test]
fn tight_code_for_common_shapes() {
    // Counted by hand: a word for each name and for the end, and these for signs and scratch memory.
    for (text, extra) in [
        ("K1 + I1 * (K2 + I1 * (K3 + I1 * K4))", 0),
        ("K1 - I1 * K2", 1),
        ("-I1 + K1", 0),
        ("K1 / (I1 + I2)", 2),
        ("(I1 - K1) / (I2 - K2)", 2),
        // Right operands first would take six cells; two subtractions are turned round instead.
        ("I1*K1 - I2*K2 - I3*K3 - I4*K4 - I1*K5 - I2*K6 - I3*K7", 6 * 2 + 3),
    ] {
        let words = Formula::compile(text).unwrap().words().len();
        assert!(words <= text.matches(['I', 'K']).count() + 1 + extra, "{text}: {words}");
    }
    let sum = |terms| vec!["I1"; terms].join("+");
    assert_eq!(Formula::compile(&sum(31)).unwrap().words().len(), 32);
    assert_eq!(
        refusal(&sum(32), Formula::compile(&sum(32))).0,
        "too long: needs 33 instructions, and the module holds 32"
    );
}

#[test]
fn what_raises_the_error_flag() {
    let inputs = Inputs::new([f32::NAN, f32::MAX, -0.0], [1.0; 4], [0.0; 8]);
    let error = |text| run(Formula::compile(text).unwrap().words(), &inputs).unwrap_err();
    assert_eq!(error("I1 / K1"), Error::DivisionByZero { index: 1 });
    assert_eq!(error("I1 / Ch3"), Error::DivisionByZero { index: 1 });
    assert_eq!(error("Ch1"), Error::NotFinite { index: 0 });
    assert_eq!(error("I1 / (Ch2 * Ch2)"), Error::NotFinite { index: 1 });

    assert_eq!(run(&[0x0009], &inputs), Err(BytecodeError::Operation { index: 0, word: 0x0009 }.into()));
    for word in [0x0002, 0x3102, 0x4202, 0x4303, 0x8402, 0x0502, 0x0403] {
        assert_eq!(run(&[word], &inputs), Err(BytecodeError::Operand { index: 0, word }.into()));
    }
    assert_eq!(run(&[0; 32], &inputs), Ok(0.0));
}

#[test]
fn repeated_squaring_has_no_text() {
    let words: Vec<u16> = [0x0202].into_iter().chain([0x0303, 0x0306].repeat(15)).collect();
    assert!(Formula::from_words(&words).unwrap().text().is_none());
    assert_eq!(Formula::from_words(&words[..3]).unwrap().text().unwrap().to_string(), "I1 * I1");
}

fn values() -> impl Strategy<Value = [f32; 6]> {
    prop::array::uniform6(prop_oneof![12 => -9.0_f32..9.0, 2 => Just(0.0), 2 => Just(1.0), 1 => any::<f32>()])
}

/// Valid, on the operands that `inputs` fills and two scratch cells.
fn likely_word() -> impl Strategy<Value = u16> {
    let operands = prop::sample::select(&[0x01_u16, 0x21, 0x02, 0x04, 0x03, 0x13][..]);
    (prop::sample::select(&[0_u16, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8][..]), operands)
        .prop_map(|(operation, operand)| if operation == 3 { operand & 0x10 | 0x03 } else { operand } << 8 | operation)
}

proptest! {
    #![proptest_config(config(1500))]

    #[test]
    fn compiled_text_has_the_bits_of_plain_evaluation(expression in Expression::any(8, OPS, 0, 28), values in values()) {
        let text = expression.text(&NAMES, '-');
        match Formula::compile(&text) {
            Ok(formula) => {
                prop_assert_eq!(result(&formula, values), evaluate(&expression, values).map(f32::to_bits), "{}", text);
            }
            Err(_) => prop_assert!(expression.naive_length() > 31, "{}", text),
        }
    }

    #[test]
    fn compiled_words_print_as_text_that_gives_them_again(expression in Expression::any(6, OPS, 0, 28)) {
        if let Ok(formula) = Formula::compile(&expression.text(&NAMES, '-')) {
            let printed = formula.text().unwrap().to_string();
            prop_assert_eq!(Formula::compile(&printed), Ok(formula), "{} as {}", expression.text(&NAMES, '-'), printed);
        }
    }

    #[test]
    fn the_text_of_any_words_keeps_their_meaning(words in prop::collection::vec(likely_word(), 0..12), values in values()) {
        let formula = Formula::from_words(&words).unwrap();
        if let Some(Ok(again)) = formula.text().map(|text| Formula::compile(&text.to_string())) {
            prop_assert_eq!(result(&formula, values), result(&again, values));
        }
    }

    #[test]
    fn any_words_give_a_finite_value_or_an_error(words in prop::collection::vec(prop_oneof![1 => any::<u16>(), 9 => likely_word()], 0..34)) {
        let verified = Formula::from_words(&words);
        match run(&words, &Inputs::new([1e30; 3], [-2.0; 4], [0.5; 8])) {
            Ok(value) => prop_assert!(value.is_finite() && verified.is_ok()),
            Err(Error::Bytecode(error)) => prop_assert_eq!(verified, Err(error)),
            Err(_) => {}
        }
    }
}
