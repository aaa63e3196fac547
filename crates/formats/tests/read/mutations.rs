//! Damaged files: each is read or refused with its name, and nothing panics.

use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{Game, Settings};
use varineq_formats::{Error, Problem, read_game, read_start};

use crate::binary::npy;
use crate::problems::{FIXTURE, RESULT};
use crate::with_file;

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

/// Calls `read` on every truncation of `sample`, and on copies with a few random edits.
pub fn mutate(sample: &[u8], read: impl Fn(&Path) -> Result<(), Error>) {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let cut = (0..sample.len()).map(|len| sample[..len].to_vec());
    let edited = (0..1500).map(|_| {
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
    with_file(sample, |path| {
        read(path).unwrap();
        let refusals = cut.chain(edited).filter_map(|bytes| {
            std::fs::write(path, bytes).unwrap();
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
fn damaged_samples_are_read_or_refused() {
    mutate(b"+1 1:0.5 3:-1e2\n# note\n-1 qid:4 2:1\n", |path| {
        varineq_formats::read_samples(path, 2, |_| true).map(drop)
    });
}
