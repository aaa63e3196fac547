//! Methods from a factory, samples and figures.

use varineq::experiment::{Abscissa, Figure, Ingredients, Merit, Recording, Trial, Variant};
use varineq::methods::FastExtragradient;
use varineq::{Orthant, Parameters, Settings, Solver, catalog};
use varineq_plot::{Axis, Panel};

use crate::{N, Outcome, SOLUTION, affine};

fn solver() -> Solver<'static> {
    let settings = Settings::default().max_iterations(400);
    Solver::new()
        .settings(settings)
        .parameters(Parameters::new().step(0.25))
        .record(Recording::new(Merit::Residual))
}

#[test]
fn a_factory_and_its_figure() -> Outcome {
    let own = Variant::new("own").factory(|Ingredients { geometry, start, parameters, .. }| {
        assert!(parameters.sequence("step")?.is_none());
        Ok(Box::new(FastExtragradient::new(geometry, &start, parameters.get("step").unwrap())?))
    });
    let trials: Vec<Trial> = solver().compare(affine(), Orthant::new(N), &[own])?;
    let found = trials[0].outcome.as_ref().unwrap();
    assert!((found.x[0] - SOLUTION[0]).abs() < 0.05 && trials[0].seed.is_none());
    for (abscissa, title) in [
        (Abscissa::Iterations, "iterations"),
        (Abscissa::Evaluations, "evaluations"),
        (Abscissa::Seconds, "seconds"),
    ] {
        let svg: String = Figure::new("error")
            .trials(&trials)
            .run("again", found)
            .against(abscissa)
            .logarithmic(true)
            .svg();
        assert!([title, "error", "own", "again"].iter().all(|text| svg.contains(text)));
    }
    Ok(())
}

#[test]
fn samples_and_their_median() -> Outcome {
    let variants = [Variant::new("extragradient")];
    let trials: Vec<Trial> = solver().compare_sampled(
        |_: u64| affine(),
        &[3_u64, 4],
        Some(&mut affine()),
        Orthant::new(N),
        &variants,
    )?;
    assert_eq!(Vec::from_iter(trials.iter().map(|trial| trial.seed)), [Some(3_u64), Some(4)]);
    let panel = Panel::new("", Axis::linear("k"), Axis::log("gap"))
        .median("band", &[vec![(0.0, 1.0), (1.0, 0.1)]]);
    assert!(varineq_plot::svg(&[panel]).contains("band"));
    assert!(catalog().iter().any(|method| method.other_names().any(|name: &str| name == "popov")));
    Ok(())
}
