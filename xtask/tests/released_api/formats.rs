//! `varineq-formats`, on the files that the release's command line is tested with.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use varineq::{Game, Matrix, Settings, Solution, Solver, Status};
use varineq_distributed::Samples;
use varineq_formats::{self as formats, NamedMatrix, NetworkFile, Problem, Report};
use varineq_traffic::{Assignment, LinkCosts};

use crate::{
    N, Outcome, SOLUTION, STRATEGIES, affine, assert_close, assert_solved, payoffs, value,
};

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/cli/tests/fixtures/0.1.0").join(name)
}

fn joined(names: Option<Vec<String>>) -> String {
    names.unwrap().join(" ")
}

#[test]
fn tables_and_samples() -> Outcome {
    let NamedMatrix { matrix, row_names, column_names, .. } =
        formats::read_game(file("payoffs.csv"))?;
    assert_eq!(matrix, payoffs());
    assert_eq!([row_names, column_names].map(joined), ["up down", "left right"]);
    assert_eq!(&formats::read_matrix(file("m.csv"))?.matrix, affine().matrix());
    for read in [formats::read_vector, formats::read_bounds, formats::read_start] {
        let vector: Vec<f64> = read(file("q.csv"), N)?;
        assert_eq!(vector, [-4.0, 1.0]);
    }
    let shards = formats::read_samples(file("rows.libsvm"), N, |shard: usize| shard == 1)?;
    assert_eq!(shards, [Samples::new(Matrix::from_rows(&[[1.0]; 2])?, [1.0, 0.0])?]);

    let error: formats::Error = formats::read_matrix("absent.csv").unwrap_err();
    assert_eq!((error.path(), error.line()), (Path::new("absent.csv"), None::<usize>));
    Ok(())
}

#[test]
fn a_problem_file_and_its_report() -> Outcome {
    let (mut problem, folder) = (Problem::read(file("limited.toml"))?, tempfile::tempdir()?);
    assert_eq!((problem.dim(), problem.constraints().rows()), (N, 1));
    assert_eq!(value(problem.operator(), &[0.0; N]), [-3.0, -2.0]);
    let settings: Settings = problem.settings();
    let mut solver: Solver<'static> = problem.solver().settings(settings.history(true));
    let (solution, report): (Solution, Report) = problem.solve(&mut solver)?;
    assert_solved(&solution, &[2.0, 1.0]);

    let path = folder.path().join("saved.json");
    report.write(&path)?;
    assert_eq!(Report::read(&path)?, serde_json::from_str(&report.to_json())?);
    assert_close(&report.point(), &[2.0, 1.0, 1.0]);
    formats::write_history(&path, &[&solution])?;
    assert_eq!(read_to_string(&path)?.lines().count(), 1 + solution.history.len());

    let Report { status, message, method, measure, tolerance, residual, .. } = report;
    assert_eq!((status, message, method), (Status::Solved, solution.message, solution.method));
    assert_eq!([measure, residual], [Some(solution.measure), Some(solution.residual)]);
    assert_eq!([tolerance, report.seconds], [solution.tolerance, solution.seconds]);
    assert_eq!(
        [report.iterations, report.evaluations],
        [solution.iterations, solution.evaluations]
    );
    assert_close(&[report.x.unwrap(), report.multipliers.unwrap()].concat(), &[2.0, 1.0, 1.0]);
    assert_eq!([report.names, report.constraint_names].map(joined), ["a b", "budget"]);
    Ok(())
}

#[test]
fn other_reports() -> Outcome {
    let solution = varineq::solve(affine(), varineq::Orthant::new(N))?;
    assert_close(&Report::from(&solution).point(), &SOLUTION);
    let game = Report::from(&Game::new(payoffs()).solve()?);
    assert_close(
        &[game.row_strategy.unwrap(), game.column_strategy.unwrap()].concat(),
        &STRATEGIES,
    );
    assert_close(game.value.as_slice(), &[2.0 / 3.0]);
    let game = Report::read(file("game-result.json"))?;
    assert_eq!([game.row_names, game.column_names].map(joined), ["up down", "left right"]);
    let fit = Report::read(file("fit-result.json"))?;
    assert_eq!((fit.objective, fit.rounds), (Some(0.1875_f64), Some(3_u64)));
    Ok(())
}

#[test]
fn roads() -> Outcome {
    let NetworkFile { network, toll_weight, distance_weight, .. } =
        formats::read_network(file("net.tntp"))?;
    let costs = LinkCosts::new(&network).with_weights(toll_weight, distance_weight)?;
    let traffic =
        Assignment::new(&network, &formats::read_trips(file("trips.tntp"))?)?.solve(costs)?;
    let report = Report::from(&traffic);
    assert_close(&report.link_flows.unwrap(), &[2.0, 3.0, 2.0]);
    assert_close(&report.link_costs.unwrap(), &[3.0; 3]);
    assert_close(report.average_excess_cost.as_slice(), &[0.0]);
    assert_close(Report::read(file("traffic-result.json"))?.total_travel_time.as_slice(), &[21.0]);

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("flows.csv");
    formats::write_flows(&path, &network, &traffic)?;
    assert_eq!(read_to_string(path)?.lines().count(), 1 + network.links().len());
    Ok(())
}

#[test]
fn layouts() -> Outcome {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("table.csv");
    std::fs::write(&path, "0|10|20\n10|2,0|0\n20|0|1,0\n")?;
    let layout =
        formats::Layout::new().header(1_usize).row_names(1_usize).separator('|').decimal(',');
    for table in [layout.read_matrix(&path)?, layout.read_game(&path)?] {
        assert_eq!((table.matrix, joined(table.row_names)), (payoffs(), "10 20".into()));
    }
    assert_ne!(layout.clone().sheet("costs"), layout);
    Ok(())
}

#[test]
fn classes_and_certificates_in_files() -> Outcome {
    let file = |name| file("../0.1.1").join(name);
    let formats::TripsFile { trips, toll_weight, distance_weight, zone_count, .. } =
        formats::read_trips_file(file("vans.tntp"))?;
    assert_eq!((trips[0].count, toll_weight, distance_weight), (0.5, Some(1_f64), Some(0.25_f64)));
    assert_eq!(
        [zone_count, formats::read_network(file("roads.tntp"))?.zone_count],
        [Some(2_u64); 2]
    );

    let traffic = Report::read(file("traffic-result.json"))?;
    let flows: Vec<Vec<f64>> = traffic.class_flows.unwrap();
    let dropped: Vec<Vec<varineq_traffic::Trips>> = traffic.dropped.unwrap();
    assert_close(&flows.concat(), &[0.5, 3.5, 0.5, 0.0]);
    assert_close(&traffic.link_tolls.unwrap(), &[1.0, 0.0]);
    assert_eq!((dropped[0][0].count, traffic.label), (2.0, None::<String>));
    let model = Report::read(file("model-result.json"))?;
    assert!(model.jacobians.min(model.own_evaluations) > Some(0_u64));
    assert_close(&Report::read(file("infeasible-result.json"))?.certificate.unwrap(), &[1.0]);
    Ok(())
}
