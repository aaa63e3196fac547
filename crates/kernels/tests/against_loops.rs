//! Each kernel against plain loops, at lengths around every register, block and shard size.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_kernels::factor::{DenseLu, SparseLdl, symmetric_eigen};
use varineq_kernels::{Dense, Exchange, Sparse, vector};

fn random(rng: &mut ChaCha8Rng, n: usize) -> Vec<f64> {
    let mut entry = || if rng.random_bool(0.3) { 0.0 } else { rng.random_range(-1.0..1.0) };
    (0..n).map(|_| entry()).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.iter().zip(expected) {
        assert!((a - b).abs() <= 1e-12 * (1.0 + b.abs()), "{a} against {b}");
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn on_threads<T: Send>(count: usize, job: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(job)
}

#[test]
fn vector_kernels_match_loops() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for n in (0..70).chain([8191, 8192, 8193, 16_401, 70_001]) {
        let (a, b) = (random(rng, n), random(rng, n));
        assert_close(&[vector::dot(&a, &b), vector::norm(&a)], &[dot(&a, &b), dot(&a, &a).sqrt()]);
        assert_eq!(vector::norm_inf(&a), a.iter().fold(0.0, |m, x| x.abs().max(m)));
        let mut out = a.clone();
        vector::update(&mut out, [&a, &b], |old, [a, b]| old * a - b);
        assert!((0..n).all(|i| out[i] == a[i] * a[i] - b[i]));
    }
}

#[test]
fn a_nan_is_seen_wherever_it_stands() {
    for n in 1..40 {
        for i in 0..n {
            let mut x = vec![1.0; n];
            assert_eq!(vector::first_not_finite(&x), None);
            x[i] = f64::NAN;
            assert!(vector::norm_inf(&x).is_nan() && vector::norm(&x).is_nan());
            assert_eq!(vector::first_not_finite(&x), Some(i));
        }
    }
}

#[test]
fn norms_survive_extreme_scales() {
    for scale in [1e-300, 1e300] {
        assert_close(&[vector::norm(&[3.0 * scale, 4.0 * scale]) / scale], &[5.0]);
    }
}

/// Every product with a matrix `a`: three that give Ax, and four that give Aᵀy.
fn products(a: &[f64], x: &[f64], y: &[f64]) -> ([Vec<f64>; 3], [Vec<f64>; 4]) {
    let (m, n) = (y.len(), x.len());
    let dense = Dense::new(n, a.to_vec());
    let sparse = Sparse::new(m, n, |put| (0..m * n).rev().for_each(|k| put(k / n, k % n, a[k])));
    let mut ax = [(); 3].map(|()| vec![f64::NAN; m]);
    let mut aty = [(); 4].map(|()| vec![f64::NAN; n]);
    let mut scratch = vec![f64::NAN; dense.view().scratch_len()];
    dense.view().mul_both((x, &mut ax[0]), (y, &mut aty[0]), &mut scratch);
    dense.view().mul(x, &mut ax[1]);
    sparse.mul(x, &mut ax[2]);
    dense.view().mul_transposed(y, &mut aty[1]);
    dense.transposed().view().mul(y, &mut aty[2]);
    sparse.transposed().mul(y, &mut aty[3]);
    (ax, aty)
}

#[test]
fn products_match_loops() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let small = (1..11).flat_map(|m| (1..20).map(move |n| (m, n)));
    for (m, n) in small.chain([(1031, 517), (2051, 1031), (3, 9001), (9001, 3)]) {
        let (a, x, y) = (random(rng, m * n), random(rng, n), random(rng, m));
        let ax: Vec<f64> = a.chunks(n).map(|row| dot(row, &x)).collect();
        let aty: Vec<f64> = (0..n).map(|j| (0..m).map(|i| a[i * n + j] * y[i]).sum()).collect();
        let found = products(&a, &x, &y);
        found.0.iter().for_each(|found| assert_close(found, &ax));
        found.1.iter().for_each(|found| assert_close(found, &aty));
        if m <= 32 {
            let [au, av] = Dense::new(n, a.clone()).view().dots(&x, &a[..n]);
            assert_close(&au[..m], &ax);
            assert_close(&av[..m], &a.chunks(n).map(|row| dot(row, &a[..n])).collect::<Vec<_>>());
        }
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    let (a, x, y) = (random(rng, 1031 * 517), random(rng, 517), random(rng, 1031));
    let long = Dense::new(a.len() / 11, a.clone());
    let run = || {
        let rows = long.view();
        (products(&a, &x, &y), vector::dot(&a, &a), rows.dots(rows.row(0), rows.row(1)))
    };
    let alone = on_threads(1, run);
    assert!([2, 3, 5].into_iter().all(|count| on_threads(count, run) == alone));
}

#[test]
fn repeated_sparse_entries_are_added() {
    let entries = [(0, 1, 2.0), (0, 0, 1.0), (0, 1, 3.0), (0, 0, -1.0)];
    let sparse = Sparse::new(1, 2, |put| entries.iter().for_each(|&(i, j, v)| put(i, j, v)));
    assert_eq!(sparse.row(0), (&[1][..], &[5.0][..]));
}

#[test]
fn a_pattern_is_symmetric_only_with_every_mirror_image() {
    let has_symmetry = |places: &[(usize, usize)]| {
        Sparse::new(3, 3, |put| places.iter().for_each(|&(i, j)| put(i, j, 1.0)))
            .has_symmetric_pattern()
    };
    assert!(has_symmetry(&[]) && has_symmetry(&[(0, 2), (1, 1), (2, 0)]));
    assert!(!has_symmetry(&[(0, 2)]) && !has_symmetry(&[(0, 1), (1, 2), (2, 0)]));
}

#[test]
fn factorisations_solve_known_systems() {
    let a = [[0.0, 2.0], [1.0, 3.0]];
    let mut lu = DenseLu::default();
    lu.factorize(2, &mut |i, row| row.copy_from_slice(&a[i]));
    let (mut x, mut y) = ([4.0, 7.0], [2.0, 8.0]);
    lu.solve(&mut x);
    lu.solve_transposed(&mut y);
    assert_close(&[x, y].concat(), &[1.0, 2.0, 1.0, 2.0]);

    // [[2, 1], [1, −3]]
    let (mut ldl, positions) = SparseLdl::analyze(2, &[[0, 0], [1, 0], [1, 1]]).unwrap();
    ldl.expect_signs(&[1, -1]);
    let mut values = [0.0; 3];
    positions.iter().zip([2.0, 1.0, -3.0]).for_each(|(&k, value)| values[k as usize % 3] = value);
    assert!(ldl.factorize(&values, 1e-14, 1e-7));
    let mut x = [4.0, -5.0];
    ldl.solve(&mut x);
    assert_close(&x, &[1.0, 2.0]);

    let (values, vectors) = symmetric_eigen(2, &[2.0, 1.0, 1.0, 2.0]).unwrap();
    assert_close(&values, &[1.0, 3.0]);
    assert_close(&[vectors[0] + vectors[1], vectors[2] - vectors[3]], &[0.0, 0.0]);
}

#[test]
fn exchanging_the_whole_diagonal_inverts_a_matrix() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    for n in [1, 5, 70, 150] {
        let mut a = random(rng, n * n);
        a.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal += 30.0);
        let mut tableau = Exchange::new(n, a.clone());
        let (mut row, mut column) = (vec![0.0; n], vec![0.0; n]);
        for k in 0..n {
            tableau.row(k, &mut row);
            tableau.column(k, &mut column);
            tableau.exchange((k, &row), (k, &column));
        }
        for j in 0..n {
            tableau.column(j, &mut column);
            let product: Vec<f64> = a.chunks(n).map(|row| dot(row, &column)).collect();
            assert_close(&product, &(0..n).map(|i| f64::from(i == j)).collect::<Vec<_>>());
        }
    }
}
