"""The peers on games, LCPs, programs and roads.

Each prepares its input and returns the call to be timed, which gives the answer, or else a
function that puts it together afterwards.
"""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from finite_games import Tree
from problems import Array, Batch, Problem, Roads
from programs import Program, one_sided

Call = Callable[[], Array]
THREADS = os.cpu_count() or 1


def as_program(
    problem: Problem | Program | Tree,
) -> tuple[Program, Callable[[Array, Array], Array]]:
    """The program that a peer is given, and what makes the answer of its x and y."""
    if isinstance(problem, Program):
        return problem, lambda x, y: np.r_[x, y]
    if isinstance(problem, Tree):
        return problem.program()
    a, q = sp.csc_matrix(problem.matrix), problem.offset
    (m, n), free = a.shape, np.full(a.shape[1], np.inf)
    if q is None:
        # min v, Ay ≤ v, Σy = 1, y ≥ 0.
        rows = sp.bmat([[a, -np.ones((m, 1))], [np.ones((1, n)), None]], format="csc")
        sides = np.r_[np.full(m, -np.inf), 1], np.r_[np.zeros(m), 1]
        bounds = np.r_[np.zeros(n), -np.inf], np.r_[free, np.inf]
        game = Program(sp.csc_matrix((n + 1, n + 1)), np.r_[np.zeros(n), 1], rows, sides, bounds)
        return game, lambda x, y: np.r_[np.abs(y)[:-1], np.asarray(x)[:-1]]
    if (a != a.T).nnz == 0:
        return Program(a, q, a[:0], (q[:0], q[:0]), (0 * q, free)), lambda x, _: np.array(x)
    return Program(a + a.T, q, a, (-q, free), (0 * q, free)), lambda x, _: np.array(x)


def highs(problem: Problem | Program | Tree, method: str) -> Call:
    import highspy

    (program, answer), model, solver = as_program(problem), highspy.HighsModel(), highspy.Highs()
    lp, rows, half = model.lp_, program.rows, sp.tril(program.hessian, format="csc")
    lp.col_cost_, (lp.num_row_, lp.num_col_) = program.costs, rows.shape
    (lp.col_lower_, lp.col_upper_), (lp.row_lower_, lp.row_upper_) = program.bounds, program.sides
    for own, given in [(lp.a_matrix_, rows), (model.hessian_, half)][: 2 if half.nnz else 1]:
        own.start_, own.index_, own.value_ = given.indptr, given.indices, given.data
    model.hessian_.dim_ = lp.num_col_ if half.nnz else 0
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", method)
    solver.setOptionValue("threads", THREADS)
    solver.passModel(model)

    def call() -> Array:
        solver.run()
        found = solver.getSolution()
        return lambda: answer(found.col_value, -np.array(found.row_dual))

    return call


def piqp(problem: Program | Tree) -> Call:
    import piqp

    program, answer = as_program(problem)
    (lower, upper), solver = program.sides, piqp.SparseSolver()
    equal, rows = lower == upper, program.rows.tocsr()
    order = np.argsort(~equal, kind="stable").argsort()
    data = (rows[equal].tocsc(), upper[equal], rows[~equal].tocsc(), lower[~equal], upper[~equal])

    def call() -> Array:
        solver.setup(program.hessian, program.costs, *data, *program.bounds)
        solver.solve()
        found = solver.result
        return lambda: answer(found.x, np.r_[found.y, found.z_u - found.z_l][order])

    return call


def pdlp(problem: Problem) -> Call:
    from ortools.pdlp import solvers_pb2
    from ortools.pdlp.python import pdlp

    lp, options = pdlp.QuadraticProgram(), solvers_pb2.PrimalDualHybridGradientParams()
    program, answer = as_program(problem)
    lp.objective_vector, lp.constraint_matrix = program.costs, program.rows
    lp.variable_lower_bounds, lp.variable_upper_bounds = program.bounds
    lp.constraint_lower_bounds, lp.constraint_upper_bounds = program.sides
    criteria = options.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = 1e-8
    options.num_threads = THREADS

    def call() -> Array:
        result = pdlp.primal_dual_hybrid_gradient(lp, options)
        return answer(result.primal_solution, -result.dual_solution)

    return call


def clarabel(problem: Problem | Program) -> Call:
    import clarabel

    (program, answer), settings = as_program(problem), clarabel.DefaultSettings()
    settings.verbose = False
    if isinstance(problem, Problem) and problem.offset is not None:
        # At its default gap the natural residual misses the target.
        settings.tol_gap_abs = settings.tol_gap_rel = 1e-12
    m, n = program.rows.shape
    pick, limits, equations = one_sided(
        *map(np.concatenate, zip(program.sides, program.bounds, strict=True))
    )
    rows = (pick @ sp.vstack([program.rows, sp.identity(n)])).tocsc()
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(limits) - equations)]
    data = (sp.triu(program.hessian, format="csc"), program.costs, rows, limits, cones)

    def call() -> Array:
        result = clarabel.DefaultSolver(*data, settings).solve()
        return lambda: answer(result.x, (result.z @ pick)[:m])

    return call


def quantecon(problem: Problem | Batch) -> Call:
    from quantecon.optimize import lcp_lemke, minmax

    # The first calls compile.
    minmax(np.eye(2))
    lcp_lemke(np.eye(2), -np.ones(2))
    if isinstance(problem, Problem):
        call = quantecon(Batch([problem]))
        return lambda: call()[0]
    if problem.problems[0].offset is None:
        return lambda: [minmax(p.matrix)[1:] for p in problem.problems]
    return lambda: [lcp_lemke(p.matrix, p.offset).z for p in problem.problems]


def daqp(problem: Problem | Batch) -> Call:
    from daqp import solve

    if isinstance(problem, Problem):
        call = daqp(Batch([problem]))
        return lambda: call()[0]
    n = len(problem.problems[0].matrix)
    rows, upper, lower, kinds = (
        np.zeros((0, n)),
        np.full(n, 1e30),
        np.zeros(n),
        np.zeros(n, np.intc),
    )
    return lambda: [
        solve(p.matrix, p.offset, rows, upper, lower, kinds, is_avi=True)[0]
        for p in problem.problems
    ]


def siconos(problem: Problem) -> Call:
    import siconos.numerics as sn

    lcp, options = sn.LCP(problem.matrix, problem.offset), sn.SolverOptions(sn.SICONOS_LCP_PGS)
    options.iparam[0], options.dparam[0] = 100_000, 1e-8
    z, w = np.zeros(len(problem.matrix)), np.zeros(len(problem.matrix))

    def call() -> Array:
        sn.linearComplementarity_driver(lcp, z, w, options)
        return z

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
