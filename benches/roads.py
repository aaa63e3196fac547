"""Large road networks to a gap of 1e-10: the whole command's time and its peak memory.

Usage: python benches/roads.py PATH/TO/varineq FOLDER [PEER]

FOLDER holds NAME_net.tntp and NAME_trips.tntp for each network. A PEER runs right after each
of our runs, as `PEER NET TRIPS GAP TOLL_WEIGHT DISTANCE_WEIGHT`, and its last line is shown.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

GAP = "1e-10"
# The toll and distance weights that these networks are published with.
WEIGHTS = {"ChicagoSketch": ["0.02", "0.04"], "ChicagoRegional": ["0.1", "0.25"]}


def run(command: list[str]) -> tuple[str, str]:
    """Its time and memory, and what it printed."""
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = "".join(process.stdout or [])
        peak = os.wait4(process.pid, 0)[2].ru_maxrss / 1024
    return f"{time.perf_counter() - started:.2f} s, {peak:.0f} MB", printed


def main(program: str, folder: str, peer: str | None = None) -> None:
    for net in sorted(Path(folder).glob("*_net.tntp")):
        name = net.name.removesuffix("_net.tntp")
        files = [str(net), str(net.with_name(f"{name}_trips.tntp"))]
        toll, distance = WEIGHTS.get(name, ["0", "0"])
        flags = ["--tol", GAP, "--toll-weight", toll, "--distance-weight", distance]
        cost, printed = run([program, "traffic", *files, *flags, "--json"])
        found = json.loads(printed)
        outcome = f"{found['status']} in {found['iterations']} rounds"
        print(f"{name}: {cost}, {outcome}, objective {found['objective']}", flush=True)
        if peer:
            cost, printed = run([peer, *files, GAP, toll, distance])
            print(f"  peer: {cost}, {printed.splitlines()[-1]}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
