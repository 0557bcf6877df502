use logic_vm::BytecodeError;
use logic_vm::matrix::{Dialect, Matrix, Outputs, run_mk11, run_mk22};
use proptest::prelude::*;

use crate::support::{config, refusal};

/// The outputs, then the LEDs `War` and `Alarm`.
fn state(outputs: Outputs) -> (u16, bool, bool) {
    (outputs.bits(), outputs.warning(), outputs.alarm())
}

fn cells_in_use(matrix: &Matrix) -> Vec<(usize, u16)> {
    matrix.cells().iter().copied().enumerate().filter(|&(_, cell)| cell != 0).collect()
}

#[test]
fn the_mk11_manuals_appendix_c() {
    let text = "out1 = 1S1 + 1S2\nout2 = 1S3 + 1S4\nout7 = ErrLD + 1FE + 2FE + 2S2 + 2S3";
    let matrix = Matrix::compile(Dialect::Mk11, text).unwrap();
    // The positions are those of tables 8 and 9.
    assert_eq!(cells_in_use(&matrix), [(3, 7), (4, 1), (5, 1), (6, 2), (7, 2), (11, 7), (13, 7), (14, 7), (16, 7)]);
    assert_eq!(matrix.text().to_string(), "out1 = 1S1 | 1S2; out2 = 1S3 | 1S4; out7 = 1FE | 2FE | 2S2 | 2S3 | ErrLD");

    let cells: Vec<u8> = matrix.cells().iter().map(|&cell| cell as u8).collect();
    assert_eq!(run_mk11(&cells, [0, 0], 0).bits(), 0);
    assert_eq!(run_mk11(&cells, [0b1010_0000, 0], 0).bits(), 0b11);
    assert_eq!(run_mk11(&cells, [0, 0b0010_0000], 0).bits(), 1 << 6);
    assert_eq!(run_mk11(&cells, [0, 0], 1).bits(), 1 << 6);
}

#[test]
fn mk22_cells_have_the_layout_of_table_33() {
    let matrix =
        Matrix::compile(Dialect::Mk22, "OUT12 = !4mnp | ErrLD; out3 = 4Mnp | !2Op1; war = 2Op1; alarm = 4Mnp;");
    assert_eq!(cells_in_use(&matrix.unwrap()), [(0, 0x000C), (36, 0x4103), (79, 0x82C3)]);
}

#[test]
fn what_a_matrix_cannot_do_is_refused_in_place() {
    for (dialect, text, at) in [
        (Dialect::Mk11, "out1 = 1S1; out2 = 1s1", "1s1"),
        (Dialect::Mk22, "out1 = 1Op1; out2 = 1Op1; out3 = 1op1", "1op1"),
        (Dialect::Mk11, "out1 = !1S1", "!"),
        (Dialect::Mk22, "alarm = !1Op1", "!"),
        (Dialect::Mk11, "out9 = 1S1", "out9"),
        (Dialect::Mk11, "out1 = 3S1", "3S1"),
        (Dialect::Mk11, "out1 = 1S1 & 1S2", "&"),
        (Dialect::Mk11, "out1 = 1S1 1S2", "1S2"),
        (Dialect::Mk11, "out1 1S1", "1S1"),
    ] {
        assert_eq!(refusal(text, Matrix::compile(dialect, text)).1, at, "{text}");
    }
    for (dialect, word) in [(Dialect::Mk11, 9), (Dialect::Mk11, 0x11), (Dialect::Mk22, 0xD0), (Dialect::Mk22, 0x0401)] {
        assert_eq!(Matrix::from_cells(dialect, &[0, word]), Err(BytecodeError::Cell { index: 1, word }));
    }
}

fn valid_mk22_cell() -> impl Strategy<Value = u16> {
    let used =
        (0..13_u16, 0..13_u16, any::<u16>()).prop_map(|(first, second, bits)| first | second << 4 | bits & 0xC300);
    prop_oneof![9 => Just(0), 1 => used]
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn one_mk11_cell_acts_as_table_18_says(position in 0..24_usize, cell: u8, flags: [u8; 3]) {
        let mut cells = [0; 24];
        cells[position] = cell;
        let is_set = flags[position / 8] >> (position % 8) & 1 != 0;
        let output = if is_set && (1..=8).contains(&(cell & 15)) { 1 << ((cell & 15) - 1) } else { 0 };
        let expected = (output, is_set && cell & 0x40 != 0, is_set && cell & 0x80 != 0);
        prop_assert_eq!(state(run_mk11(&cells, [flags[0], flags[1]], flags[2])), expected);
    }

    #[test]
    fn one_mk22_cell_acts_as_table_33_says(position in 0..80_usize, cell: u16, flags: [u16; 5]) {
        let mut cells = [0; 80];
        cells[position] = cell;
        let is_set = flags[position / 16] >> (position % 16) & 1 != 0;
        let group = |number: u16, inversion: u16| if is_set != (cell & inversion != 0) && (1..=12).contains(&number) { 1_u16 << (number - 1) } else { 0 };
        let outputs = group(cell & 15, 0x100) | group(cell >> 4 & 15, 0x200);
        let expected = (outputs, is_set && cell & 0x4000 != 0, is_set && cell & 0x8000 != 0);
        let [system, channels @ ..] = flags;
        prop_assert_eq!(state(run_mk22(&cells, channels, system)), expected);
    }

    #[test]
    fn printing_keeps_the_meaning(cells in prop::collection::vec(valid_mk22_cell(), 80), channels: [u16; 4], system: u16) {
        let text = Matrix::from_cells(Dialect::Mk22, &cells).unwrap().text();
        let again = Matrix::compile(Dialect::Mk22, &text.to_string()).unwrap();
        prop_assert_eq!(run_mk22(again.cells(), channels, system), run_mk22(&cells, channels, system));
        prop_assert_eq!(Matrix::compile(Dialect::Mk22, &format!("{:#}", again.text())), Ok(again));
    }
}
