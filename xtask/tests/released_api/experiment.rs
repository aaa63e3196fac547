//! `varineq::experiment`, and the parameters that it varies.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use varineq::experiment::{Merit, Perturbation, Recording, Trial, Variant};
use varineq::operators::{Inexact, Noise, Sequence};
use varineq::{
    BoxSet, Distance, Error, Operator, Orthant, Parameters, Record, Settings, Solver, State, Status,
};

use crate::{N, Outcome, SOLUTION, affine, assert_close, assert_solved, value};

#[test]
fn parameters() -> Outcome {
    let own: Parameters = Parameters::new().phi(1.25).delta(2.0).set("tau", 0.5_f64)?;
    let both: Parameters = own.or(&Parameters::new().tau(0.1).step(3.0));
    assert_eq!(
        ["phi", "delta", "tau", "step"].map(|key| both.get(key).unwrap()),
        [1.25, 2., 0.5, 3.]
    );
    assert_eq!(Parameters::new().step(0.1).tau(0.5).to_string(), "step=0.1 tau=0.5");
    let error = Parameters::new().formula("step", "1 +").unwrap_err();
    assert!(matches!(error, Error::Parameter { key, cause } if key == "step" && !cause.is_empty()));
    Ok(())
}

#[test]
fn a_comparison() -> Outcome {
    let steps =
        [Parameters::new().step(0.1), Parameters::new().formula("step", "0.1 + 0.1 / (k + 1)")?];
    let variants = [
        Variant::new("extragradient").parameters(Parameters::new().phi(1.25)).sweep(steps),
        Variant::new("mirror-prox-adaptive").distance(Distance::Diagonal(vec![1.0, 2.0])),
        Variant::new("halpern").label("unfit"),
    ];
    let mut solver = Solver::new();
    let plain: Vec<Trial> = solver.compare(affine(), Orthant::new(N), &variants)?;
    let posed = solver.compare_with(&variants, |solver| solver.solve(affine(), Orthant::new(N)))?;
    for mut trials in [plain, posed] {
        let Trial { label, method, outcome, .. } = trials.remove(3);
        assert_eq!([label, method], ["unfit", "halpern"].map(String::from));
        assert!(matches!(outcome, Err(Error::Missing { .. })));
        let first = trials[0].outcome.as_ref().unwrap();
        assert_eq!(first.unused_parameters, ["phi".to_owned()]);
        assert_eq!(first.method_at(1_u64), "extragradient");
        trials.into_iter().for_each(|trial| assert_solved(&trial.outcome.unwrap(), &SOLUTION));
    }
    Ok(())
}

#[test]
fn recordings() -> Outcome {
    // At 0, F is (−4, 1), and ⟨F(y), −y⟩ is largest at y = (1, 0); with μ = 1, at (4/3, 0).
    for (merit, at_start) in [
        (Merit::Residual, 4.0),
        (Merit::Gap, 2.0),
        (Merit::StrongGap(Some(1.0_f64)), 8.0 / 3.0),
        (Merit::Distance(SOLUTION.to_vec()), 2.0),
        (Merit::from_fn(|x: &[f64]| x[0] + 7.0), 7.0),
    ] {
        let recording = Recording::new(merit).every(2_u64).quantities(true).iterates(true);
        let solver = Solver::new().method("tseng").parameters(Parameters::new().step(0.1));
        let found = solver
            .start(&[0.0; N])
            .record(recording)
            .solve(affine(), BoxSet::uniform(N, 0.0, 5.0)?)?;
        assert_close(&[found.history[0].merit_last.unwrap()], &[at_start]);
        let Record { iteration, own_evaluations, own_seconds, merit_average, .. } =
            found.history[1];
        assert!(iteration == 2 && (4_u64..found.own_evaluations).contains(&own_evaluations));
        assert!(own_seconds >= 0_f64 && merit_average >= Some(0_f64));
        let State { quantities, point, average, .. } = &found.states[1];
        assert!(quantities.contains(&("lambda".to_owned(), 0.1_f64)));
        assert_eq!([point, average].map(Vec::<f64>::len), [N; 2]);
    }
    assert!(matches!(Merit::default(), Merit::Stopping));
    Ok(())
}

#[test]
fn noise_and_interruptions() -> Outcome {
    let solve =
        |solver: Solver<'_>| solver.method("extragradient").solve(affine(), Orthant::new(N));
    let [first, again, other] = [1_u64, 1, 2].map(|seed| {
        let solver = Solver::new().settings(Settings::new().max_iterations(5));
        solve(solver.perturb(Perturbation::new(0.01_f64, seed).decaying(0.5_f64))).unwrap().x
    });
    assert!(first == again && first != other);
    let noise = Noise::custom(|_, out| out.copy_from_slice(&[1.0, 0.0]));
    let mut inexact = Inexact::varying(affine(), Sequence::from_fn(|k| k as f64), noise)?;
    inexact.begin_step(3);
    assert_close(&value(&mut inexact, &[0.0; N]), &[-1.0, 1.0]);
    let (mut oracle, mut out) = (varineq::methods::Oracle::new(&mut inexact), [0.0; N]);
    oracle.begin_step(5_u64);
    oracle.evaluate(&[0.0; N], &mut out)?;
    assert_close(&out, &[1.0, 1.0]);

    let settings = Settings::new().interrupt(Arc::new(AtomicBool::new(true)));
    assert_eq!(solve(Solver::new().settings(settings))?.status, Status::Interrupted);
    Ok(())
}
