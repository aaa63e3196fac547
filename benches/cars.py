"""Three cars that plan 20 steps ahead and must keep apart: a game of players who are not convex.

Usage: python benches/cars.py [scenes [COUNT [SEED]] | horizon [STEPS [SEED]]]

`scenes` solves random scenes from the path without steering, and has SciPy look for a better
reply near each answer. `horizon` plans again at every step, from the plan before.
"""

import sys
import time
from typing import Any

import numpy as np
import varineq
from scipy.optimize import Bounds, minimize

CARS, STEPS, TICK, GAP, ROAD, EFFORT = 3, 20, 0.2, 2.0, 3.0, 3.0


def advanced(state: Any, control: Any) -> Any:
    """A state is x, y, speed and heading. A control changes the last two."""
    speed, heading = state[..., 2], state[..., 3]
    rates = [
        speed * np.cos(heading),
        speed * np.sin(heading),
        control[..., 0],
        control[..., 1],
    ]
    return state + TICK * np.stack(rates, axis=-1)


def cost(states: Any, controls: Any, wish: Any) -> Any:
    small = states[..., 3] ** 2 + (controls**2).sum(axis=-1)
    return (states[..., 1] ** 2 + (states[..., 2] - wish) ** 2 + 0.1 * small).sum(
        axis=-1
    )


def driven(now: Any, controls: Any) -> Any:
    """The states after each of the `controls`."""
    after = now[..., None, 2:] + TICK * controls.cumsum(axis=-2)
    speed, heading = np.moveaxis(after - TICK * controls, -1, 0)
    moves = (
        TICK * speed[..., None] * np.stack([np.cos(heading), np.sin(heading)], axis=-1)
    )
    return np.concatenate([now[..., None, :2] + moves.cumsum(axis=-2), after], axis=-1)


def game() -> varineq.Model:
    m, edge = varineq.Model(), np.array([np.inf, ROAD, np.inf, np.inf])
    cars, (i, j) = m.players("car", CARS), np.triu_indices(CARS, 1)
    now, wish = (
        m.parameter("now", np.zeros((CARS, 4))),
        m.parameter("wish", np.ones(CARS)),
    )
    owner = cars[:, None, None]
    x = m.variable("x", (CARS, STEPS, 4), lower=-edge, upper=edge, owner=owner)
    u = m.variable(
        "u", (CARS, STEPS, 2), lower=-EFFORT, upper=EFFORT, start=0, owner=owner
    )
    m.constraint(
        "motion", x == advanced(np.concatenate([now[:, None], x[:, :-1]], axis=1), u)
    )
    m.constraint(
        "apart", ((x[i, 1:, :2] - x[j, 1:, :2]) ** 2).sum(axis=2) >= GAP**2, shared=True
    )
    cars.minimize(cost(x, u, wish[:, None]))
    return m


def scene(rng: np.random.Generator) -> dict[str, Any]:
    """The car that wants to be fastest starts last."""
    along, across = (
        4.5 * np.arange(CARS) + rng.uniform(-0.5, 0.5, CARS),
        rng.uniform(-0.5, 0.5, CARS),
    )
    now = np.column_stack([along, across, rng.uniform(1, 2.5, CARS), np.zeros(CARS)])
    return {
        "now": now,
        "wish": np.r_[rng.uniform(3.5, 4.5), rng.uniform(1, 3, CARS - 1)],
    }


def gain(
    data: dict[str, Any], result: Any, car: int, rng: np.random.Generator
) -> float:
    """What SLSQP saves the `car` by a small change of its controls, over its cost."""
    own, others = result["u"][car].ravel(), np.delete(result["x"], car, axis=0)

    def states(v: Any) -> Any:
        return driven(data["now"][car], v.reshape(-1, 2))

    def objective(v: Any) -> Any:
        return cost(states(v), v.reshape(-1, 2), data["wish"][car])

    def slack(v: Any) -> Any:
        squares = ((states(v) - others)[:, 1:, :2] ** 2).sum(axis=2)
        return np.append(squares - GAP**2, ROAD - abs(states(v)[:, 1]))

    near = Bounds(np.maximum(own - 0.01, -EFFORT), np.minimum(own + 0.01, EFFORT))
    start = np.clip(own + 0.005 * rng.normal(size=own.size), near.lb, near.ub)
    limits = {"type": "ineq", "fun": slack}
    reply = minimize(
        objective, start, method="SLSQP", bounds=near, constraints=limits, tol=1e-10
    ).x
    return (
        float(1 - objective(reply) / objective(own))
        if slack(reply).min() > -1e-7
        else 0.0
    )


def straight_on(data: dict[str, Any]) -> dict[str, Any]:
    return {"x": driven(data["now"], np.zeros((CARS, STEPS, 2)))}


def summary(results: list[Any]) -> str:
    seconds, steps = (
        [getattr(own, key) for own in results] for key in ("seconds", "iterations")
    )
    return (
        f"{sum(own.success for own in results)} of {len(results)} solved; "
        f"median {np.median(steps):.0f} steps and {1e3 * np.median(seconds):.1f} ms, "
        f"worst {max(steps)} steps and {1e3 * max(seconds):.0f} ms"
    )


def scenes(count: int = 40, seed: int = 0) -> None:
    model, rng = game(), np.random.default_rng(seed)
    all_data = [scene(rng) for _ in range(count)]
    results = [model.solve(data, straight_on(data), time_limit=10) for data in all_data]
    gains = [
        max(gain(data, result, car, rng) for car in range(CARS))
        for data, result in zip(all_data, results, strict=True)
        if result.success
    ]
    print(f"{summary(results)}; {sum(own > 1e-6 for own in gains)} with a better reply")


def horizon(steps: int = 200, seed: int = 0) -> None:
    """Every 50 steps the last car wishes to be fastest, so that the cars keep passing."""
    model, rng, results = game(), np.random.default_rng(seed), []
    data = scene(rng)
    start = straight_on(data)
    for step in range(1, steps + 1):
        started = time.perf_counter()
        plan = model.solve(data, start)
        plan.seconds = time.perf_counter() - started
        results.append(plan)
        data["now"] = plan["x"][:, 0]
        if step % 50 == 0:
            data["wish"][np.argsort(data["now"][:, 0])] = scene(rng)["wish"]
        later = np.r_[1:STEPS, STEPS - 1]
        start = {name: plan[name][:, later] for name in ("x", "u", "motion")}
        start["x"][:, -1] = advanced(plan["x"][:, -1], plan["u"][:, -1])
        start["apart"] = plan["apart"][:, later[1:] - 1]
    print(summary(results))


if __name__ == "__main__":
    for job in sys.argv[1:2] or ["scenes", "horizon"]:
        {"scenes": scenes, "horizon": horizon}[job](*map(int, sys.argv[2:]))
