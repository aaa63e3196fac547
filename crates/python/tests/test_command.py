"""The package against the command line."""

import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse
import varineq


def as_lists(value):
    if isinstance(value, list):
        return [as_lists(own) for own in value]
    return value.tolist() if hasattr(value, "tolist") else value


def assert_same(result, report):
    """Every field but the time, to the bit."""
    for key, expected in report.items():
        if key != "seconds":
            assert as_lists(getattr(result, key)) == expected, key


@pytest.mark.parametrize("size", [6, 400])
@pytest.mark.parametrize("threads", [1, 2])
def test_matrices(command, tmp_path, size, threads):
    rng = np.random.default_rng(size)
    a, q = rng.normal(size=(size, size)), rng.normal(size=size)
    m = a - a.T + np.eye(size)
    sparse = scipy.sparse.csc_array(np.tril(np.triu(m, -2), 2))
    paths = [tmp_path / name for name in ("a.npy", "m.npy", "q.npy", "s.npz")]
    for path, array in zip(paths[:3], (a, m, q), strict=True):
        np.save(path, array)
    scipy.sparse.save_npz(paths[3], sparse)
    assert_same(
        varineq.solve_game(a, threads=threads), command("game", paths[0], "--json")
    )
    for matrix, path in [(m, paths[1]), (sparse, paths[3])]:
        report = command("lcp", path, paths[2], "--upper", "0.5", "--json")
        assert_same(varineq.solve_lcp(matrix, q, upper=0.5, threads=threads), report)


def test_files(command, examples):
    for name in ["cournot", "river-basin", "game", "contact", "noisy", "exchange"]:
        path = examples / f"{name}.toml"
        result = varineq.solve_file(path)
        assert result.success
        assert_same(result, command("solve", path, "--json"))
        texts = [
            re.sub(r"[\d.]+ m?s\n", "", text)
            for text in (f"{result}\n", command("solve", path))
        ]
        assert texts[0] == texts[1]
    paths = examples / "bridge_net.tntp", examples / "bridge_trips.tntp"
    report = command("traffic", *paths, "--distance-weight", "0.5", "--json")
    assert_same(varineq.solve_traffic(*paths, distance_weight=0.5), report)


def test_traffic_for_a_planner(command, examples, tmp_path):
    net, stranded = examples / "bridge_net.tntp", tmp_path / "stranded.tntp"
    stranded.write_text("Origin 1\n2 : 7; 3 : 50;\n")
    trips = [examples / "bridge_trucks.tntp", stranded]
    with pytest.raises(ValueError, match="no link enters 2"):
        varineq.solve_traffic(net, trips)
    found = varineq.solve_traffic(
        net, trips, system_optimum=True, drop_unserved=True, skims=True
    )
    assert found.dropped == [[], [{"origin": 1, "destination": 2, "count": 7}]]
    assert found.zones == [1, 2, 3]
    flags = "--system-optimum", "--drop-unserved", "--skims", tmp_path / "skims.csv"
    report = command("traffic", net, *trips, *flags, "--json")
    assert_same(pickle.loads(pickle.dumps(found)), report)
    saved = np.loadtxt(tmp_path / "skims.csv", delimiter=",", skiprows=1)
    assert np.array_equal(saved[:, 3].reshape(2, 3, 3), found.skim_costs)
    assert np.array_equal(saved[:, 4].reshape(2, 3, 3), found.skim_times)


def test_a_function_takes_the_steps_of_a_file(command, tmp_path):
    (path := tmp_path / "p.toml").write_text(
        "set.kind = 'simplex'\nsolve.start = [0.25, 0.75]\n[operator]\nkind = 'formula'\n"
        "variables = ['a', 'b']\ncomponents = ['a*a', 'b*b*2']"
    )
    method = "extragradient:step=0.25:geometry=entropy"
    report = command("solve", path, "--method", method, "--json")
    result = varineq.solve(
        lambda x: x * x * [1, 2], [0.25, 0.75], domain=varineq.Simplex(2), method=method
    )
    assert (result.x.tolist(), result.iterations) == (report["x"], report["iterations"])


def test_a_comparison(command, examples):
    path, flag = examples / "sweep.toml", "tseng:geometry=lp:p=1.5:step=0.1|0.12,auto"
    methods = [
        {"name": "tseng", "geometry": "lp", "p": 1.5, "step": np.array([0.1, 0.12])},
        "auto",
    ]
    reports = command("compare", path, "--method", flag, "--json")["results"]
    for result, report in zip(
        varineq.compare(path, methods=methods), reports, strict=True
    ):
        assert_same(result, report)


def test_a_result_pickles_whole():
    result = varineq.solve_lcp([[0.0]], [-1.0], history=True)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.status, copy.success, str(copy)) == ("infeasible", False, str(result))
    assert copy.certificate.tolist() == result.certificate.tolist()
    assert copy.history["iteration"].tolist() == result.history["iteration"].tolist()


def test_the_command_keeps_its_exit_codes():
    done = subprocess.run(
        [sys.executable, "-m", "varineq", "game", "absent"],
        capture_output=True,
        check=False,
    )
    assert (done.returncode, done.stderr[:13]) == (2, b"error: absent")


def test_only_numpy_is_needed(script):
    code = "import sys; varineq.solve(lambda x: x - 1, [0]); print({'scipy', 'pandas'} & set(sys.modules))"
    assert script(code) == "set()"


def test_an_archive_of_one_array_may_have_a_sheet_or_not(command, tmp_path):
    np.savez(m := tmp_path / "m.npz", base=np.eye(2))
    np.savez(q := tmp_path / "q.npz", base=[-1.0, -1], shock=[-5.0, -6])
    np.savez(upper := tmp_path / "u.npz", base=[9.0, 9], shock=[0.5, 9])

    def solved(sheets, *more):
        flags = [f"--sheet={name}" for name in sheets.split()]
        return command("lcp", m, q, *more, *flags, "--json")["x"]

    assert solved("base shock") == solved("shock") == [5, 6]
    assert solved("base shock", "--upper", upper) == [0.5, 1]
    assert solved("base shock base", "--upper", upper) == [5, 6]
