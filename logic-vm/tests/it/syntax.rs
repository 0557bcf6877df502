use logic_vm::event::Event;
use logic_vm::formula::Formula;
use logic_vm::matrix::{self, Matrix};
use logic_vm::rule::{Dialect, Rule};
use proptest::prelude::*;

use crate::support::{config, refusal};

fn refused(text: &str) -> (String, &str) {
    refusal(text, Rule::compile(Dialect::Mk32, text))
}

#[test]
fn errors_point_at_their_place() {
    for (text, message, at) in [
        ("", "expected a flag, `!` or `(`", ""),
        ("Rtp.1 |  ", "expected a flag, `!` or `(`", ""),
        ("Rtp.1 || Rtp.2", "expected a flag, `!` or `(`", "|"),
        ("Rtp.1 Rtp.2", "expected `&`, `|`, `^` or `->`", "Rtp.2"),
        ("Rtp.1)", "expected `&`, `|`, `^` or `->`", ")"),
        ("Rtp.1 & (Rtp.2 | Rtp.3", "this parenthesis is never closed", "("),
        ("Rtp.32 | Rtp.1", "no such bit: expected 0 to 31", "Rtp.32"),
        ("Rtp.256", "no such bit: expected 0 to 31", "Rtp.256"),
        ("Rtp | Rtp.1", "expected a dot and a bit number after the register", "Rtp"),
        ("Rtp.1 -> Rtp.2", "expected one of Mg.0 to Mg.15 after `->`", "Rtp.2"),
        ("Rtp.1 -> Mg.0 | Rtp.2", "expected one of Mg.0 to Mg.15 after `->`", "Mg.0 | Rtp.2"),
    ] {
        assert_eq!(refused(text), (message.into(), at), "{text}");
    }
    // The last letter of the name is Cyrillic.
    assert_eq!(refused("Rtp.0 |\u{A0}Rtр.1").1, "Rtр.1");
}

#[test]
fn nesting_and_length_have_their_stated_limits() {
    let nested = |depth| format!("{}Rtp.0{}", "(".repeat(depth), ")".repeat(depth));
    assert!(Rule::compile(Dialect::Mk32, &nested(32)).is_ok());
    for text in [nested(33), nested(1_000_000), "!".repeat(1_000_000)] {
        assert_eq!(refused(&text).0, "nested more than 32 deep");
    }
    assert_eq!(refused(&"Rtp.0|".repeat(1_000_000)).0, "too long: more than 96 names and operators");
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn any_text_compiles_or_is_refused_at_a_place_in_it(
        text in r"(Rtp\.1|Mg\.0|1Op1|1S1|I1|K8|Ch4|ch1\.fault|out1|war|->|[-+*/|&^!()=;.eZ01 ]|\PC){0,12}",
    ) {
        let errors = [
            Rule::compile(Dialect::Mk32, &text).err(),
            Rule::compile(Dialect::Mk22, &text).err(),
            Formula::compile(&text).err(),
            Event::compile(&text).err(),
            Matrix::compile(matrix::Dialect::Mk11, &text).err(),
            Matrix::compile(matrix::Dialect::Mk22, &text).err(),
        ];
        prop_assert!(errors.iter().flatten().all(|error| text.get(error.span()).is_some()));
    }
}
