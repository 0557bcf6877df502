//! `vibro logic`.

use crate::support::{failure, json_lines, stdout, vibro};

fn logic(action: &str, kind: &str, text: &str) -> String {
    stdout(vibro("logic").args([action, kind, text]))
}

#[test]
fn the_manuals_formula_compiles_to_its_words() {
    let words = [0x0202, 0x0406, 0x0303, 0x1102, 0x1406, 0x0304, 0x0001];
    let printed = json_lines(&mut vibro("logic compile formula I1*K1 + Ch2*K2 --json"));
    assert_eq!(printed, [serde_json::json!({ "words": words })]);
    assert_eq!(logic("compile", "formula", "-I1 * 0.1"), "0x0202 0x0008 0x0406 0x0001\nK1 = 0.1\n");
}

#[test]
fn what_compile_prints_explain_reads() {
    for (kind, text) in [
        ("mk32", "Rtp.2 | Rtp.10 -> Mg.1"),
        ("mk22", "1Op3 & ErrLD"),
        ("formula", "(I1 - K1) / K2"),
        ("vib8", "ch1.velocity.stop & !ch1.fault"),
        ("mk11-matrix", "out1 = 1S1 | 1S2; alarm = 1S3"),
        ("mk22-matrix", "out12 = !1Ms"),
    ] {
        let words = logic("compile", kind, text);
        assert_eq!(logic("explain", kind, &words).lines().next(), Some(text));
    }
}

#[test]
fn a_small_rule_gets_a_truth_table_however_it_is_given() {
    let expected = "Rtp.2 ^ Rjl.0\n\n0x0BC2  load Rtp.2\n0x3B40  xor Rjl.0\n0xF800  end\n\n\
        Rtp.2  Rjl.0  result\n0      0      0\n0      1      1\n1      0      1\n1      1      0\n";
    for given in ["rtp.2^rjl.0", "0x0bc2 0x3B40 0xF800 0 0", "0BC2 3B40 F800", "[3010, 15168, 63488]"] {
        assert_eq!(logic("explain", "mk32", given), expected, "{given}");
    }
}

#[test]
fn a_fault_is_shown_in_its_place() {
    let stderr = failure(&mut vibro("logic compile vib8 !ch1.fault & ch1.velocty.stop"), 1);
    let column_of = |what| stderr.lines().find_map(|line| Some(line[..line.find(what)?].chars().count()));
    assert_eq!(column_of("ch1.velocty"), column_of(" ─").map(|blank| blank + 1), "{stderr}");
    assert!(stderr.contains("did you mean `ch1.velocity.stop`?"), "{stderr}");

    assert!(failure(&mut vibro("logic explain mk32 0x4000"), 1).contains("word 0 (0x4000) has an unknown operation"));
    assert!(
        failure(&mut vibro("logic explain mk32 65536"), 1).contains("expected a word from 0 to 0xFFFF, got `65536`")
    );
}
