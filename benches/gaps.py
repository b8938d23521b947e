"""How soon the optimal planner reaches each gap on planar scenes. Each run ends at a gap of 1%."""

import argparse
from pathlib import Path
from typing import Any

from harness import planar_scenes, print_header, print_row, wayproof

GAPS = (0.10, 0.05, 0.02, 0.01)


def gap_history(run: dict[str, Any]) -> list[tuple[float, float]]:
    bounded = (it for it in run["history"] if it["cost"] and it["lower_bound"] is not None)
    return [(it["seconds"], 1 - it["lower_bound"] / it["cost"]) for it in bounded]


def measure(scene: Path, time_limit: float, flags: list[str]) -> list[object]:
    result = wayproof("compare", scene, "--planners=optimal", "--runs=1", f"--gap={GAPS[-1]}", "--time-limit", time_limit, *flags)
    (run,) = result.output["runs"]
    if not (history := gap_history(run)):
        return [scene.stem, run["status"]]
    reached = [next((f"{seconds:.2f}" for seconds, gap in history if gap <= wanted), "-") for wanted in GAPS]
    early = min((gap for seconds, gap in history if seconds <= 10), default=1)
    return [
        *(scene.stem, f"{run['cost']:.4f}", f"{1000 * run['first_plan_seconds']:.1f}", *reached),
        *(f"{early:.2%}", f"{history[-1][1]:.2%}", run["nodes"], round(result.peak_megabytes)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `wayproof compare`, as --flag=value.")
    parser.add_argument("scenes", nargs="*", type=Path, default=planar_scenes())
    parser.add_argument("--time-limit", type=float, default=60)
    arguments, flags = parser.parse_known_args()
    print_header(
        *("Scene", "Cost", "First plan, ms", *(f"Seconds to {gap:.0%}" for gap in GAPS)),
        *("Gap at 10 s", f"Gap at {arguments.time_limit:g} s", "Nodes", "MB"),
    )
    for scene in arguments.scenes:
        print_row(measure(scene, arguments.time_limit, flags))


if __name__ == "__main__":
    main()
