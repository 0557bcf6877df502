//! `vibro logic`.

use assert_cmd::cargo::cargo_bin_cmd;

/// The exit status, standard output and standard error.
fn logic(arguments: &[&str]) -> (i32, String, String) {
    let output = cargo_bin_cmd!("vibro").arg("logic").args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn the_manuals_formula_compiles_to_its_words() {
    let words = [0x0202, 0x0406, 0x0303, 0x1102, 0x1406, 0x0304, 0x0001];
    let expected = format!("{}\n", serde_json::json!({ "words": words }));
    assert_eq!(logic(&["compile", "formula", "I1*K1", "+", "Ch2*K2", "--json"]), (0, expected, String::new()));
    assert_eq!(logic(&["compile", "formula", "-I1 * 0.1"]).1, "0x0202 0x0008 0x0406 0x0001\nK1 = 0.1\n");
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
        let words = logic(&["compile", kind, text]).1;
        assert_eq!(logic(&["explain", kind, &words]).1.lines().next(), Some(text));
    }
}

#[test]
fn a_small_rule_gets_a_truth_table_however_it_is_given() {
    let expected = "Rtp.2 ^ Rjl.0\n\n0x0BC2  load Rtp.2\n0x3B40  xor Rjl.0\n0xF800  end\n\n\
        Rtp.2  Rjl.0  result\n0      0      0\n0      1      1\n1      0      1\n1      1      0\n";
    for given in ["rtp.2^rjl.0", "0x0bc2 0x3B40 0xF800 0 0", "0BC2 3B40 F800", "[3010, 15168, 63488]"] {
        assert_eq!(logic(&["explain", "mk32", given]).1, expected, "{given}");
    }
}

#[test]
fn a_fault_is_shown_in_its_place() {
    let (status, stdout, stderr) = logic(&["compile", "vib8", "!ch1.fault & ch1.velocty.stop"]);
    assert_eq!((status, stdout.as_str()), (1, ""));
    let column_of = |what| stderr.lines().find_map(|line| Some(line[..line.find(what)?].chars().count()));
    assert_eq!(column_of("ch1.velocty"), column_of(" ─").map(|blank| blank + 1), "{stderr}");
    assert!(stderr.contains("did you mean `ch1.velocity.stop`?"), "{stderr}");

    assert!(logic(&["explain", "mk32", "0x4000"]).2.contains("word 0 (0x4000) has an unknown operation"));
    assert!(logic(&["explain", "mk32", "65536"]).2.contains("expected a word from 0 to 0xFFFF, got `65536`"));
}
