use super::*;
use crate::Sparse;
use crate::vector::scattered;

const N: usize = 400;

/// A matrix with the diagonal `main`, and the entries `entry(i, j)` at the `offsets` from it.
fn matrix(main: f64, offsets: [usize; 2], entry: impl Fn(usize, usize) -> f64) -> Storage {
    Storage::Sparse(Sparse::new(N, N, |put| {
        for i in 0..N {
            put(i, i, main);
            for j in offsets.map(|offset| i + offset).into_iter().filter(|&j| j < N) {
                put(i, j, entry(i, j));
                put(j, i, entry(j, i));
            }
        }
    }))
}

fn densified(matrix: &Storage) -> Storage {
    let values = (0..N * N).map(|k| matrix.get(k / N, k % N)).collect();
    Storage::Dense(crate::Dense::new(N, values))
}

fn layout(factors: &Factors) -> &'static str {
    match factors.layout {
        Layout::Dense(_) => "dense",
        Layout::Banded(_) => "banded",
        Layout::Sparse(_) => "sparse",
    }
}

#[test]
fn every_layout_recovers_a_planted_solution() {
    let any = |i: usize, j: usize| scattered(i * N + j);
    let symmetric = |i: usize, j: usize| any(i.min(j), i.max(j));
    let saddle =
        |i: usize, j: usize| if i.is_multiple_of(2) { symmetric(i, j) } else { -symmetric(i, j) };
    let cases = [
        (matrix(0.0, [1, 3], any), Kind::General, "banded"),
        (matrix(0.5, [1, N], any), Kind::General, "banded"),
        (matrix(4.0, [1, 20], symmetric), Kind::Monotone, "sparse"),
        (matrix(0.0, [1, 21], saddle), Kind::Monotone, "sparse"),
        (matrix(4.0, [1, 20], any), Kind::Monotone, "sparse"),
        (matrix(-1.0, [1, 20], any), Kind::General, "sparse"),
        (matrix(-1.0, [1, 20], symmetric), Kind::General, "sparse"),
        (matrix(0.0, [1, 20], any), Kind::Irregular, "sparse"),
        (densified(&matrix(0.0, [1, 20], any)), Kind::General, "dense"),
    ];
    let rows: Vec<f64> = (0..N).map(|i| 2.0 + scattered(i)).collect();
    let columns: Vec<f64> = (0..N).map(|i| 2.0 + scattered(N + i)).collect();
    let diagonal: Vec<f64> =
        (0..N).map(|i| if i % 7 == 3 { f64::INFINITY } else { 0.01 }).collect();
    let planted: Vec<f64> =
        (0..N).map(|i| if i % 7 == 3 { 0.0 } else { scattered(7 * i) }).collect();
    for (k, (matrix, kind, expected)) in cases.iter().enumerate() {
        let mut rhs: Vec<f64> = planted.iter().map(|x| 0.01 * x).collect();
        matrix.for_each(|i, j, entry| rhs[i] += rows[i] * entry * columns[j] * planted[j]);
        let system = System { matrix, rows: &rows, columns: &columns, diagonal: &diagonal };
        let mut factors = Factors::analyze(matrix, *kind, usize::MAX).unwrap();
        assert_eq!(layout(&factors), *expected, "case {k}");
        assert!(factors.factorize(system, factors.least_shift()));
        let x = factors.solve(system, &rhs, 0.0).x;
        assert!(vector::distance(&x, &planted) < 1e-9, "case {k}");
    }
}

#[test]
fn a_matrix_may_lose_its_symmetry_between_factorisations() {
    let (ones, zeros, planted) = ([1.0; N], [0.0; N], Vec::from_iter((0..N).map(scattered)));
    let skewed = |skew: f64| matrix(5.0, [1, 20], move |i, j| 1.0 + skew * scattered(i * N + j));
    let mut factors = Factors::analyze(&skewed(0.0), Kind::General, usize::MAX).unwrap();
    for matrix in [&skewed(0.0), &skewed(0.5), &skewed(0.0)] {
        let (system, mut x) =
            (System { matrix, rows: &ones, columns: &ones, diagonal: &zeros }, [0.0; N]);
        matrix.mul(&planted, &mut x);
        assert!(factors.factorize(system, 0.0));
        factors.apply(system, &mut x);
        assert!(vector::distance(&x, &planted) < 1e-12);
    }
}

#[test]
fn the_factors_of_a_constant_matrix_follow_its_scales_and_pins() {
    let matrix = &matrix(5.0, [1, 20], |_, _| 1.0);
    let mut factors = Factors::analyze(matrix, Kind::Monotone, usize::MAX).unwrap();
    for (scale, added, pinned) in [(1.0, 0.0, 0), (1.0, 3.0, 0), (2.0, 3.0, 0), (2.0, 3.0, 7)] {
        let (scales, mut diagonal, mut planted) =
            ([scale; N], [added; N], Vec::from_iter((0..N).map(scattered)));
        (diagonal[pinned], planted[pinned]) = (f64::INFINITY, 0.0);
        let (system, mut x) =
            (System { matrix, rows: &scales, columns: &scales, diagonal: &diagonal }, [0.0; N]);
        system.mul(&planted, &mut x, &mut [0.0; N]);
        assert!(factors.factorize(system, 0.0));
        factors.apply(system, &mut x);
        assert!(vector::distance(&x, &planted) < 1e-12);
    }
}

#[test]
fn least_squares_steps_meet_their_normal_equations() {
    let sparse = matrix(0.0, [1, 20], |i, j| if i < 9 { 0.0 } else { scattered(i * N + j) });
    let (ones, zeros, rhs) = ([1.0; N], [0.0; N], Vec::from_iter((0..N).map(scattered)));
    for matrix in [&densified(&sparse), &sparse] {
        let system = System { matrix, rows: &ones, columns: &ones, diagonal: &zeros };
        let mut factors = Factors::analyze(matrix, Kind::LeastSquares, usize::MAX).unwrap();
        assert!(factors.factorize(system, 0.1));
        let (mut x, mut image) = (rhs.clone(), [0.0; N]);
        factors.apply(system, &mut x);
        matrix.mul(&x, &mut image);
        let mut gradient: Vec<f64> = x.iter().map(|x| 0.01 * x).collect();
        matrix.for_each(|i, j, entry| gradient[j] += entry * (image[i] - rhs[i]));
        assert!(vector::norm(&gradient) < 1e-11);
    }
}

#[test]
fn factors_that_do_not_fit_are_refused() {
    assert!(Factors::analyze(&matrix(4.0, [1, 20], |_, _| -1.0), Kind::Monotone, 8 * N).is_none());
}

#[test]
fn a_dense_saddle_system_is_solved_by_its_schur_complement() {
    let entry = |i: usize, j: usize| match (i < N / 4, j < N / 4) {
        (true, true) => f64::from(i == j),
        (true, false) => scattered(i * N + j),
        (false, true) => -scattered(j * N + i),
        (false, false) => 0.0,
    };
    let matrix =
        &Storage::Dense(crate::Dense::new(N, (0..N * N).map(|k| entry(k / N, k % N)).collect()));
    let (scales, planted) = ([2.0; N], Vec::from_iter((0..N).map(scattered)));
    let mut rhs: Vec<f64> = planted.iter().map(|x| 0.5 * x).collect();
    matrix.for_each(|i, j, entry| rhs[i] += 4.0 * entry * planted[j]);
    let system = System { matrix, rows: &scales, columns: &scales, diagonal: &[0.5; N] };
    let mut factors = Factors::analyze(matrix, Kind::Monotone, usize::MAX).unwrap();
    assert!(factors.work(0.0) < 0.25 * Factors::dense_work(N) && factors.factorize(system, 0.0));
    factors.apply(system, &mut rhs);
    assert!(vector::distance(&rhs, &planted) < 1e-10);
}
