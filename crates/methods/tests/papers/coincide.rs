use varineq_geometry::{
    BNorm, BoxSet, Euclidean, Geometry, Lp, Orthant, ProductGeometry, Set, Simplex,
};
use varineq_methods::*;

use crate::{Problem, assert_close, run};

fn assert_same(problem: &mut Problem, methods: [&mut dyn Method; 2]) {
    let [first, second] = methods.map(|method| {
        let mut path = Vec::new();
        run(method, &mut problem.operator, 20, |_, method| {
            path.extend([method.point(), method.average().unwrap()].concat())
        });
        path
    });
    assert_close(&first, &second, 1e-11);
}

fn sets() -> [Box<dyn Set>; 3] {
    [
        Box::new(Orthant::new(3)),
        Box::new(BoxSet::uniform(3, -0.3, 0.6).unwrap()),
        Box::new(Simplex::new(3)),
    ]
}

#[test]
fn geometries_that_are_euclidean_give_the_euclidean_steps() {
    for (seed, set) in (0..).zip(sets()) {
        let mut p = Problem::random(seed, &set, 1.0);
        let (start, step, mu) = (&p.start.clone(), 0.4 / p.lipschitz, p.mu);
        let geometries: [&mut dyn Geometry; 4] = [
            &mut Lp::new(&set, 2.0).unwrap(),
            &mut BNorm::diagonal(&set, [1.0; 3]).unwrap(),
            &mut BNorm::dense(&set, [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]).unwrap(),
            &mut ProductGeometry::new().with(Euclidean::new(&set)),
        ];
        for g in geometries {
            let e = || Euclidean::new(&set);
            assert_same(
                &mut p,
                [
                    &mut Tseng::new(&mut *g, start, step).unwrap(),
                    &mut Tseng::new(e(), start, step).unwrap(),
                ],
            );
            let rule = Beta::Adaptive(1.0);
            assert_same(
                &mut p,
                [
                    &mut Nesterov::new(&mut *g, start, mu, rule).unwrap(),
                    &mut Nesterov::new(e(), start, mu, rule).unwrap(),
                ],
            );
        }
    }
}

#[test]
fn special_cases_are_plain_extragradient() {
    for (seed, set) in (0..).zip(sets()) {
        let mut p = Problem::random(seed, &set, 0.2);
        let (g, start, l) = (|| Euclidean::new(&set), &p.start.clone(), p.lipschitz);
        let methods: [&mut dyn Method; 3] = [
            &mut RegularizedExtragradient::new(
                g(),
                start,
                Schedule::new(l).unwrap().with_alpha(0.0).unwrap(),
            )
            .unwrap(),
            &mut MirrorProx::new(g(), start, 0.0, 2.0 * l, Smoothness::Fixed).unwrap(),
            &mut BregmanExtragradient::new(g(), start, 0.5 / l, 0.9).unwrap(),
        ];
        for method in methods {
            assert_same(&mut p, [method, &mut Extragradient::new(g(), start, 0.5 / l).unwrap()]);
        }
    }
}

#[test]
fn rules_that_never_act_change_nothing() {
    for (seed, set) in (0..).zip(sets()) {
        let mut p = Problem::random(seed, &set, 1.0);
        let (g, start, l, mu) = (|| Euclidean::new(&set), &p.start.clone(), p.lipschitz, p.mu);
        let nesterov = |rule| Nesterov::new(g(), start, mu, rule).unwrap();
        assert_same(&mut p, [&mut nesterov(Beta::Fixed(l)), &mut nesterov(Beta::Nondecreasing(l))]);
        let prox = |rule| MirrorProx::new(g(), start, mu, l, rule).unwrap();
        assert_same(&mut p, [&mut prox(Smoothness::Adaptive), &mut prox(Smoothness::Slack(0.0))]);
    }
}

#[test]
fn without_constraints_reflecting_the_point_or_an_affine_operator_is_the_same() {
    let set = varineq_geometry::WholeSpace::new(4);
    let mut p = Problem::random(1, &set, 0.2);
    let (g, start, step) = (Euclidean::new(set), &p.start.clone(), 0.4 / p.lipschitz);
    assert_same(
        &mut p,
        [
            &mut ReflectedGradient::new(g.clone(), start, step).unwrap(),
            &mut OperatorExtrapolation::new(g, start, step).unwrap(),
        ],
    );
}
