"""Seconds to a gap of 2% on exported programs: `export --solve` and SCIP on the exact form, HiGHS on the linear one.

Wayproof runs alone, and its time includes reading the scene and writing the model. SCIP and HiGHS then run side by
side with their default settings, and their times leave out reading the model.
"""

import argparse
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from exports import highs_model, scip_model
from harness import planar_scenes, print_header, print_row, wayproof

GAP = 0.02


@dataclass
class Outcome:
    seconds: float
    cost: float | None
    bound: float

    def __str__(self) -> str:
        if self.cost is None:
            return "no solution"
        gap = 1 - max(self.bound, 0) / self.cost
        return f"{self.seconds:.3f}" if gap <= GAP + 1e-6 else f"gap {gap:.1%}"


def by_scip(path: Path, time_limit: float) -> Outcome:
    model = scip_model(path)
    # SCIP divides by the bound, and the others by the cost.
    model.setParam("limits/gap", GAP / (1 - GAP))
    model.setParam("limits/time", time_limit)
    model.optimize()
    return Outcome(model.getSolvingTime(), model.getObjVal() if model.getNSols() else None, model.getDualbound())


def by_highs(path: Path, time_limit: float) -> Outcome:
    model = highs_model(path)
    for name, value in {"mip_rel_gap": GAP, "time_limit": time_limit, "threads": 1}.items():
        model.setOptionValue(name, value)
    model.run()
    info = model.getInfo()
    cost = info.objective_function_value if info.primal_solution_status == 2 else None
    return Outcome(model.getRunTime(), cost, info.mip_dual_bound)


def race(scene: Path, steps: int, time_limit: float, folder: Path) -> tuple[Outcome, Outcome, Outcome]:
    exact, linear, export = folder / "exact.lp", folder / "linear.lp", ["export", scene, "--steps", steps]
    wayproof(*export, "-o", linear, "--form=milp")
    ours = wayproof(*export, "-o", exact, "--solve", "--gap", GAP, "--time-limit", time_limit).output
    with ProcessPoolExecutor(2) as pool:
        scip, highs = pool.submit(by_scip, exact, time_limit), pool.submit(by_highs, linear, time_limit)
        return Outcome(ours["stats"]["seconds"], ours["cost"], ours["lower_bound"]), scip.result(), highs.result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", type=Path, default=planar_scenes())
    parser.add_argument("--steps", type=int, action="append", help="may be repeated (default: 4 and 10)")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    print_header("Scene", "Steps", "Wayproof", "SCIP", "Times sooner", "HiGHS, linear form")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for scene, steps in product(arguments.scenes, arguments.steps or (4, 10)):
            ours, scip, highs = race(scene, steps, arguments.time_limit, Path(folder))
            ratios.append(min(scip.seconds, arguments.time_limit) / min(ours.seconds, arguments.time_limit))
            print_row([scene.stem, steps, ours, scip, f"{ratios[-1]:.1f}", highs])
            if any(it.cost is not None and other.bound > it.cost * 1.001 for it, other in ((ours, scip), (scip, ours))):
                sys.exit(f"one solver's bound is above the other's solution: {ours!r} against {scip!r}")
    print(f"\nGeometric mean: {statistics.geometric_mean(ratios):.1f} times sooner than SCIP, a time-out counting as the limit")


if __name__ == "__main__":
    main()
