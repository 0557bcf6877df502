use dsp_core::calibration::{Error, Line, MovingAverage, linearize};

/// MK22 setup instruction, figure 20: milliamperes to millimetres.
const EXPANSION: [(f32, f32); 5] = [(1.0, 10.0), (2.0, 15.5), (3.0, 19.0), (4.0, 21.0), (5.0, 22.0)];

#[test]
fn a_line_passes_through_its_points_and_beyond() {
    let line = Line::mapping([1.0, 5.0], [2.0, -2.0]).unwrap();
    assert_eq!([1.0, 3.0, 5.0, 6.0].map(|x| line.at(x)), [2.0, 0.0, -2.0, -3.0]);
    assert_eq!((line.offset(), line.slope()), (3.0, -1.0));
}

#[test]
fn only_equal_ends_are_degenerate() {
    assert_eq!(Line::mapping([0.0, 0.0], [1.0, 5.0]), Err(Error::EmptyRange));
    assert_eq!(Line::mapping([1.0, 5.0], [7.0, 7.0]), Err(Error::EmptyRange));
    assert_eq!(Line::mapping([0.0, 4.0], [0.0, 8.0]), Ok(Line::new(0.0, 2.0)));
    assert_eq!(Line::default().at(123.0), 0.0);
}

#[test]
fn nan_is_passed_on() {
    assert!(Line::mapping([1.0, f32::NAN], [0.0, 1.0]).unwrap().at(2.0).is_nan());
    assert!(linearize(EXPANSION, f32::NAN).unwrap().is_nan());
}

#[test]
fn a_table_is_followed_in_either_order_and_extended() {
    let between = [(1.5, 12.75), (2.5, 17.25), (3.25, 19.5), (4.5, 21.5), (0.0, 4.5), (6.0, 23.0)];
    for (current, expansion) in EXPANSION.into_iter().chain(between) {
        assert_eq!(linearize(EXPANSION, current), Ok(expansion));
        assert_eq!(linearize(EXPANSION.into_iter().rev(), current), Ok(expansion));
    }
}

#[test]
fn a_bad_table_is_refused_wherever_the_input_lies() {
    assert_eq!(linearize([], 1.0), Err(Error::TooFewPoints));
    assert_eq!(linearize([(1.0, 1.0)], 1.0), Err(Error::TooFewPoints));
    for third in [2.0, 1.5, f32::NAN] {
        assert_eq!(linearize([(1.0, 1.0), (2.0, 2.0), (third, 3.0)], 1.2), Err(Error::Unordered { index: 2 }));
    }
}

#[test]
fn the_average_covers_what_there_is_up_to_its_depth() {
    let mut average = MovingAverage::<4>::new();
    assert_eq!([3.0, 6.0, 9.0, 12.0].map(|value| average.push(value, 3)), [3.0, 4.5, 6.0, 9.0]);
    assert_eq!(average.push(1.0, 99), 7.0);
    assert_eq!(average.push(5.0, 0), 5.0);
    average.reset();
    assert_eq!(average.push(2.0, 4), 2.0);
}

#[test]
fn the_average_keeps_a_steady_value_and_outlives_a_nan() {
    let mut average = MovingAverage::<10>::new();
    assert!(average.push(f32::NAN, 10).is_nan());
    assert!((0..9).all(|_| average.push(1.7, 10).is_nan()));
    assert_eq!(average.push(1.7, 10), 1.7);
}
