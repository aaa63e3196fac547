"""The peers. Each prepares its input and returns the call to be timed, which gives the answer.

Run as `solvers.py PEER INPUT OUTPUT`, in a process of its own.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from problems import Array, Problem, Roads

Call = Callable[[], Array]
THREADS = os.cpu_count() or 1


def game_program(a: Array) -> tuple[Array, Array, Array, Array, Array]:
    """min v, Ay ≤ v, Σy = 1, y ≥ 0, as costs, lower bounds, rows and the rows' bounds."""
    m, n = a.shape
    rows = sp.bmat([[sp.csr_matrix(a), -np.ones((m, 1))], [np.ones((1, n)), None]], format="csc")
    lower, upper = np.r_[np.full(m, -np.inf), 1], np.r_[np.zeros(m), 1]
    return np.r_[np.zeros(n), 1], np.r_[np.zeros(n), -np.inf], rows, lower, upper


def strategies(primal: Array, dual: Array) -> Array:
    return np.r_[np.abs(dual)[:-1], np.asarray(primal)[:-1]]


def highs(problem: Problem, method: str) -> Call:
    import highspy

    lp, solver = highspy.HighsLp(), highspy.Highs()
    lp.col_cost_, lp.col_lower_, rows, lp.row_lower_, lp.row_upper_ = game_program(problem.matrix)
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_upper_ = np.full(lp.num_col_, np.inf)
    entries = lp.a_matrix_
    entries.start_, entries.index_, entries.value_ = rows.indptr, rows.indices, rows.data
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", method)
    solver.setOptionValue("threads", THREADS)
    solver.passModel(lp)

    def call() -> Array:
        solver.run()
        return strategies(solver.getSolution().col_value, solver.getSolution().row_dual)

    return call


def pdlp(problem: Problem) -> Call:
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    lp, options = pdlp.QuadraticProgram(), solvers_pb2.PrimalDualHybridGradientParams()
    costs, lp.variable_lower_bounds, lp.constraint_matrix, *bounds = game_program(problem.matrix)
    lp.objective_vector, lp.variable_upper_bounds = costs, np.full(len(costs), np.inf)
    lp.constraint_lower_bounds, lp.constraint_upper_bounds = bounds
    criteria = options.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = 1e-8
    options.num_threads = THREADS

    def call() -> Array:
        result = pdlp.primal_dual_hybrid_gradient(lp, options)
        return strategies(result.primal_solution, result.dual_solution)

    return call


def clarabel(problem: Problem) -> Call:
    import clarabel

    settings, a, q = clarabel.DefaultSettings(), sp.csc_matrix(problem.matrix), problem.offset
    settings.verbose = False
    m, n = a.shape
    if q is None:
        costs, _, rows, _, upper = game_program(a)
        rows = sp.vstack([rows, -sp.eye(n, n + 1)], format="csc")
        cones = [clarabel.NonnegativeConeT(m), clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(n)]
        data = (sp.csc_matrix((n + 1, n + 1)), costs, rows, np.r_[upper, np.zeros(n)], cones)
    elif (a != a.T).nnz == 0:
        rows = -sp.identity(n, format="csc")
        data = (sp.triu(a, format="csc"), q, rows, np.zeros(n), [clarabel.NonnegativeConeT(n)])
    else:
        rows, cones = -sp.vstack([sp.identity(n), a]).tocsc(), [clarabel.NonnegativeConeT(2 * n)]
        data = (sp.triu(a + a.T, format="csc"), q, rows, np.r_[np.zeros(n), q], cones)

    def call() -> Array:
        result = clarabel.DefaultSolver(*data, settings).solve()
        return strategies(result.x, result.z[: m + 1]) if q is None else np.array(result.x)

    return call


def quantecon(problem: Problem) -> Call:
    from quantecon.optimize import lcp_lemke, minmax

    # The first calls compile.
    if problem.offset is None:
        minmax(np.eye(2))
        return lambda: np.concatenate(minmax(problem.matrix)[1:])
    lcp_lemke(np.eye(2), -np.ones(2))
    return lambda: lcp_lemke(problem.matrix, problem.offset).z


def daqp(problem: Problem) -> Call:
    import daqp

    n = len(problem.matrix)
    bounds = (np.zeros((0, n)), np.full(n, 1e30), np.zeros(n), np.zeros(n, np.intc))
    return lambda: daqp.solve(problem.matrix, problem.offset, *bounds, is_avi=True)[0]


def siconos(problem: Problem) -> Call:
    import siconos.numerics as sn

    lcp, options = sn.LCP(problem.matrix, problem.offset), sn.SolverOptions(sn.SICONOS_LCP_PGS)
    options.iparam[0], options.dparam[0] = 100_000, 1e-8
    z, w = np.zeros(len(problem.matrix)), np.zeros(len(problem.matrix))

    def call() -> Array:
        sn.linearComplementarity_driver(lcp, z, w, options)
        return z

    return call


def petsc(problem: Problem) -> Call:
    sys.path += map(str, Path("/usr/lib/petscdir").glob("*/*-real/lib/python3/dist-packages"))
    from petsc4py import PETSc

    a, q = problem.matrix, PETSc.Vec().createWithArray(problem.offset)
    matrix = PETSc.Mat().createAIJ(a.shape, csr=(a.indptr, a.indices, a.data))
    x, f, lower, upper = (q.duplicate() for _ in range(4))
    upper.set(PETSc.INFINITY)
    snes = PETSc.SNES().create()
    snes.setType("vinewtonrsls")
    snes.setFunction(lambda _, x, f: matrix.multAdd(x, q, f), f)
    snes.setJacobian(lambda *_: None, matrix)
    snes.setVariableBounds(lower, upper)
    snes.setTolerances(rtol=1e-9, max_it=10_000)
    snes.getKSP().setType("preonly")
    snes.getKSP().getPC().setType("lu")

    def call() -> Array:
        snes.solve(None, x)
        return x.getArray()

    return call


def aequilibrae(roads: Roads) -> Call:
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    import pandas as pd
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    names = ["a_node", "b_node", "capacity", "length", "time", "b", "power"]
    links = pd.DataFrame(roads.links[:, :7], columns=names).astype({"a_node": int, "b_node": int})
    ids, zones = np.arange(len(links)) + 1, np.arange(len(roads.trips)) + 1
    graph, demand = Graph(), AequilibraeMatrix()
    graph.network = links.assign(link_id=ids, direction=1)
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(roads.first_through > 1)
    demand.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    demand.index[:], demand.matrix["trips"][:, :] = zones, roads.trips
    demand.computational_view(["trips"])
    job = TrafficAssignment()
    job.set_classes([TrafficClass("cars", graph, demand)])
    job.set_vdf("BPR")
    job.set_vdf_parameters({"alpha": "b", "beta": "power"})
    job.set_capacity_field("capacity")
    job.set_time_field("time")
    job.set_algorithm("bfw")
    job.set_cores(THREADS)
    job.max_iter, job.rgap_target = 100_000, 1e-6

    def call() -> Array:
        job.execute()
        return job.results()["PCE_tot"].reindex(ids).fillna(0).to_numpy()

    return call


PEERS: dict[str, Callable[[Path], Call]] = {
    "HiGHS interior point": lambda path: highs(Problem.load(path), "ipm"),
    "HiGHS simplex": lambda path: highs(Problem.load(path), "simplex"),
    "PDLP": lambda path: pdlp(Problem.load(path)),
    "Clarabel": lambda path: clarabel(Problem.load(path)),
    "QuantEcon": lambda path: quantecon(Problem.load(path)),
    "DAQP": lambda path: daqp(Problem.load(path)),
    "Siconos": lambda path: siconos(Problem.load(path)),
    "PETSc": lambda path: petsc(Problem.load(path)),
    "AequilibraE": lambda path: aequilibrae(Roads.load(path)),
}


def main(peer: str, source: str, output: str) -> None:
    call = PEERS[peer](Path(source))
    print("ready", flush=True)
    started = time.perf_counter()
    answer = call()
    np.save(output, np.r_[time.perf_counter() - started, answer])


if __name__ == "__main__":
    main(*sys.argv[1:])
