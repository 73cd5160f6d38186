use super::*;

#[test]
fn a_cell_keeps_every_bit_over_200_db() {
    for exponent in (-24..=12).step_by(3) {
        let (film, value) = (Film::new(1), 1.234_567 * 10f32.powi(exponent));
        film.add(0, value);
        assert_eq!(film.sum(0), f64::from(value));
    }
}

#[test]
fn a_full_cell_loses_no_small_contribution() {
    // What 10¹¹ samples of unit weight would have left, and then a million that are 200 dB down.
    let (full, faint) = (Film::new(1), Film::new(1));
    full.add(0, 1e11);
    let before: Vec<u32> = full.words().collect();
    for _ in 0..1 << 20 {
        full.add(0, 1e-20);
        faint.add(0, 1e-20);
    }
    assert_eq!(faint.sum(0), f64::from(1e-20f32) * f64::from(1 << 20));
    let mut expected = Film::from_words(before);
    expected.add_film(&faint).unwrap();
    assert!(full.words().eq(expected.words()));
}

#[test]
fn a_carry_runs_through_every_word() {
    let film = Film::from_words(vec![u32::MAX, u32::MAX, u32::MAX, u32::MAX, 6]);
    film.add(0, 2f32.powi(-(CELL_FRACTION_BITS as i32)));
    assert_eq!((film.words().collect::<Vec<_>>(), film.faults()), (vec![0, 0, 0, 0, 7], 0));
}

#[test]
fn overflow_and_non_finite_values_raise_faults() {
    for (value, fault) in
        [(1e17, FAULT_FILM_FULL), (f32::NAN, FAULT_NOT_FINITE), (f32::INFINITY, FAULT_NOT_FINITE), (0.0, 0)]
    {
        let film = Film::new(2);
        film.add(0, value);
        assert_eq!((film.faults(), film.sum(1)), (fault, 0.0), "{value}");
    }
}
