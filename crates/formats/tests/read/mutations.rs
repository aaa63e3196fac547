//! Damaged files: each is read or refused with its name, and nothing panics.

use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Game, Settings, Solver};
use varineq_formats::{Error, Problem, read_game, read_start};

use crate::binary::npy;
use crate::packed::{bzip2, gzip, sparse_parts, zip};
use crate::problems::{FIXTURE, RESULT};
use crate::workbooks::{ODS_CELLS, XLSX_CELLS, ods_parts, sheet, xlsx_parts};
use crate::{assert_refused, games, with_file};

const PIECES: [&str; 22] = [
    "",
    "\n",
    "\r",
    "\"",
    ",",
    ";",
    " ",
    "-",
    "0",
    "9",
    ".",
    "e308",
    "e-320",
    "99999999999999999999",
    "nan",
    "inf",
    "é",
    "{",
    "}",
    "[",
    "(",
    "\0",
];

/// Runs the present test in a process of its own, with 1 GB and two minutes of processor time.
pub fn capped(test: impl FnOnce()) {
    if cfg!(not(target_os = "linux")) || std::env::var_os("CAPPED").is_some() {
        return test();
    }
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", "ulimit -v 1000000 && ulimit -t 120 && exec \"$0\" --exact \"$1\""]);
    shell.arg(std::env::current_exe().unwrap()).arg(std::thread::current().name().unwrap());
    let output = shell.env("CAPPED", "1").env("RAYON_NUM_THREADS", "2").output().unwrap();
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(
        output.status.success() && printed.contains("1 passed"),
        "{}: {printed}",
        output.status
    );
}

/// Calls `read` on every truncation of `sample`, and on copies with a few random edits.
pub fn mutate(sample: &[u8], read: impl Fn(&Path) -> Result<(), Error>) {
    mutate_within(sample, 1500, <[u8]>::to_vec, read);
}

/// The same with so many `edits`, for a sample that `pack` makes a file of.
fn mutate_within(
    sample: &[u8],
    edits: usize,
    pack: impl Fn(&[u8]) -> Vec<u8>,
    read: impl Fn(&Path) -> Result<(), Error>,
) {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let cut = (0..sample.len()).map(|len| sample[..len].to_vec());
    let edited = (0..edits).map(|_| {
        let mut bytes = sample.to_vec();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len());
            let end = bytes.len().min(at + rng.random_range(0..3));
            let piece = PIECES
                .get(rng.random_range(0..=PIECES.len()))
                .map_or_else(|| vec![rng.random()], |piece| piece.as_bytes().to_vec());
            bytes.splice(at..end, piece);
        }
        bytes
    });
    with_file(pack(sample), |path| {
        read(path).unwrap();
        let refusals = cut.chain(edited).filter_map(|bytes| {
            std::fs::write(path, pack(&bytes)).unwrap();
            read(path).err()
        });
        assert!(
            refusals
                .inspect(|error| assert!(error.to_string().contains("input"), "{error}"))
                .count()
                > 0
        );
    });
}

#[test]
fn damaged_games_are_solved_or_refused() {
    let samples: [&[u8]; 7] = [
        b"Title\n,a,\"b\"\nc,1.5,-2\nd,1/3,4e1\n",
        b"x;y\r\n1,5;2.000,5\r\n3;4\r\n",
        b"%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 2.5\n3 1 -1\n2 2 4\n",
        b"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n",
        b"NFG 1 R \"g\" { \"a\" \"b\" } { 2 1 } 1 -1 1/2 -0.5",
        b"NFG 1 D \"\" { \"a\" \"b\" } { { \"u\" \"d\" } { \"l\" } } \"\" { { \"\" 1, -1 } } 1 0",
        &npy(
            "<f8",
            "True",
            "(2, 2)",
            [1.0f64, -2.0, 3.0, 0.5].into_iter().flat_map(f64::to_le_bytes),
        ),
    ];
    for sample in samples {
        mutate(sample, |path| {
            let game = Game::new(read_game(path)?.matrix);
            let found = game.solve().unwrap();
            assert!(
                found.solution.is_solved() && found.value.is_finite(),
                "{found} for {:?}",
                game.payoffs()
            );
            Ok(())
        });
    }
}

#[test]
fn damaged_trees_and_general_games_are_solved_or_refused() {
    let outcomes = r#"NFG 1 R "" { "a" "b" } { { "u" "d" } { "l" "r" } } { { "" 4, -3 } { "" -1 2 } { "" -2 5 } } 1 2 3 0"#;
    for sample in [games::POKER, games::CROWD, outcomes] {
        mutate(sample.as_bytes(), |path| {
            let (report, text) = (games::solve(path)?, std::fs::read(path).unwrap());
            // Beside a payoff of 1e308 the others underflow, and the solve may stall.
            let text = String::from_utf8_lossy(&text);
            assert!(
                report.status == varineq::Status::Solved || text.contains("e308"),
                "{} for {text}",
                report.message
            );
            Ok(())
        });
    }
}

#[test]
fn damaged_results_and_problem_files_are_read_or_refused() {
    mutate(RESULT.as_bytes(), |path| read_start(path, 7).map(drop));
    let affine = "[operator]\nkind = 'affine'\nmatrix = [[2, 1.0], [-1, 1]]\noffset = [-1, 3.0]\n[set]\nkind = 'box'\nlower = 0\nupper = [1, 2.0]\n\
                  [[constraints]]\nmatrix = [1, 1]\nequal = 1\n";
    for sample in [FIXTURE, affine] {
        mutate(sample.as_bytes(), |path| {
            let mut problem = Problem::read(path)?;
            if let Ok((solution, _)) =
                problem.solve(&mut problem.solver().settings(Settings::new().max_iterations(60)))
            {
                assert!(
                    solution.x.iter().all(|x| x.is_finite())
                        && solution.is_solved() == (solution.measure <= 1e-8),
                    "{solution}"
                );
            }
            Ok(())
        });
    }
}

#[test]
fn damaged_files_with_players_are_solved_or_refused() {
    mutate(crate::players::MARKET.as_bytes(), |path| {
        let mut problem = Problem::read(path)?;
        if let Ok((solution, _)) = problem.solve(&mut Solver::new().max_iterations(60)) {
            assert!(!solution.is_solved() || solution.measure <= 1e-8, "{solution}");
        }
        Ok(())
    });
}

#[test]
fn damaged_samples_are_read_or_refused() {
    mutate(b"+1 1:0.5 3:-1e2\n# note\n-1 qid:4 2:1\n", |path| {
        varineq_formats::read_samples(path, 2, |_| true).map(drop)
    });
}

#[test]
fn damaged_packings_are_read_or_refused() {
    capped(|| {
        let (table, workbook) = ("a,b\n1,2\n", zip(&xlsx_parts(&[("A", &sheet(XLSX_CELLS))])));
        for file in
            [gzip(table), bzip2(table), zip(&[("t", table)]), zip(&sparse_parts()[0]), workbook]
        {
            mutate_within(&file, 500, <[u8]>::to_vec, |path| read_game(path).map(drop));
        }
        mutate(&gzip("1 0:1 3:2\n0 2:1\n"), |path| {
            varineq_formats::read_samples(path, 2, |k| k == 1).map(drop)
        });
    });
}

/// A checksum would stop damage to the archive, so each part is damaged before it is packed.
#[test]
fn damaged_parts_of_archives_are_read_or_refused() {
    capped(|| {
        let workbooks = [
            xlsx_parts(&[("A", &sheet(XLSX_CELLS))]),
            ods_parts(&[("A", &sheet(ODS_CELLS))])[1..].to_vec(),
        ];
        let workbooks = workbooks
            .map(|parts| parts.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect());
        for parts in sparse_parts().into_iter().chain(workbooks) {
            for k in 0..parts.len() {
                let pack = |bytes: &[u8]| {
                    let mut parts = [&parts[..], &[("other.npy".into(), Vec::new())]].concat();
                    parts[k].1 = bytes.into();
                    zip(&parts)
                };
                mutate_within(&parts[k].1, parts[k].1.len(), pack, |path| {
                    read_game(path).map(drop)
                });
            }
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_file_that_unpacks_beyond_the_memory_is_refused() {
    capped(|| {
        let endless =
            |line: &str, megabytes| gzip(line.repeat(1_000_000 / line.len())).repeat(megabytes);
        for file in [endless("1,2,3\n", 2000), endless("7\n", 200), endless("7,", 100)] {
            let error = with_file(file, |path| read_game(path)).unwrap_err().to_string();
            assert!(error.contains("MB of memory"), "{error}");
        }
        let read = |path: &Path| varineq_formats::read_samples(path, 1, |_| true);
        assert!(
            with_file(endless(" ", 2000), read).unwrap_err().to_string().contains("MB of memory")
        );

        let name = format!(
            "<t:table-cell t:number-columns-repeated='16000'><x:p>{}</x:p></t:table-cell>",
            "x".repeat(1 << 20)
        );
        assert_refused(zip(&ods_parts(&[("A", &[vec![&name]])])), "MB of memory");
    });
}
