//! The products against one plain read of their matrix, and the projections.
#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use varineq::geometry::{Lp, Point};
use varineq::operators::problems;
use varineq::{Ball, BoxSet, Product, Set, Simplex};
use varineq_benches::{join_pool, noise};
use varineq_kernels::{Dense, vector};

fn products(criterion: &mut Criterion) {
    join_pool();
    for n in [1000, 4000] {
        let (dense, x) = (Dense::new(n, noise(n * n)), noise(n));
        let (a, mut ax, mut atx) = (dense.view(), x.clone(), x.clone());
        let mut scratch = vec![0.0; a.scratch_len()];
        let mut group = criterion.benchmark_group(format!("dense {n}"));
        group.bench_function("read", |b| {
            b.iter(|| vector::sum([black_box(dense.values())], |[a]| a))
        });
        group.bench_function("Ax", |b| b.iter(|| a.mul(&x, &mut ax)));
        group.bench_function("Aty", |b| b.iter(|| a.mul_transposed(&x, &mut atx)));
        group.bench_function("fused", |b| {
            b.iter(|| a.mul_both((&x, &mut ax), (&x, &mut atx), &mut scratch))
        });
    }
    let stencil = problems::obstacle(256, 20.0).unwrap();
    let (x, mut y) = (noise(1 << 16), noise(1 << 16));
    criterion.bench_function("sparse 65536/Ax", |b| b.iter(|| stencil.matrix().mul(&x, &mut y)));
    criterion.bench_function("vector 65536/dot", |b| b.iter(|| vector::dot(black_box(&x), &y)));
    criterion.bench_function("vector 65536/axpy", |b| {
        b.iter(|| vector::update(&mut y, [&x], |y, [x]| y + 0.5 * x))
    });
}

/// The textbook projection onto the unit simplex.
fn project_by_sorting(x: &mut [f64]) {
    let mut sorted = x.to_vec();
    sorted.sort_unstable_by(|a, b| b.total_cmp(a));
    let (mut sum, mut threshold) = (0.0, 0.0);
    for (k, entry) in sorted.into_iter().enumerate() {
        sum += entry;
        if entry <= (sum - 1.0) / (k + 1) as f64 {
            break;
        }
        threshold = (sum - 1.0) / (k + 1) as f64;
    }
    x.iter_mut().for_each(|x| *x = (*x - threshold).max(0.0));
}

fn projections(criterion: &mut Criterion) {
    join_pool();
    for n in [1000, 1_000_000] {
        let (input, mut x) = (noise(n), vec![0.0; n]);
        let mut group = criterion.benchmark_group(format!("project {n}"));
        let mut bench = |name: &str, project: &dyn Fn(&mut [f64])| {
            group.bench_function(name, |b| {
                b.iter(|| {
                    vector::copy(&mut x, &input);
                    project(black_box(&mut x));
                });
            });
        };
        let (bounds, ball) = (BoxSet::uniform(n, 0.0, 0.5).unwrap(), Ball::new(n, 1.0).unwrap());
        bench("box", &|x| bounds.project(x));
        bench("ball", &|x| ball.project(x));
        bench("simplex", &|x| Simplex::new(n).project(x));
        bench("simplex by sorting", &project_by_sorting);
    }
}

/// A short step from the middle of two simplices, as in a game of 6 × 6.
fn lp_steps(criterion: &mut Criterion) {
    let (set, direction) = (Product::new().with(Simplex::new(6)).with(Simplex::new(6)), noise(12));
    for p in [1.1, 1.5, 1.9] {
        let mut geometry = Lp::new(&set, p).unwrap();
        let from = Point::new(&mut geometry, &[1.0 / 6.0; 12]).unwrap();
        let mut to = from.clone();
        criterion.bench_function(&format!("lp step 12/p = {p}"), |b| {
            b.iter(|| to.set_step(&mut geometry, &from, 0.1, black_box(&direction)))
        });
    }
}

criterion_group!(benches, products, projections, lp_steps);
criterion_main!(benches);
