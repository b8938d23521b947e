"""Runs the planners on fresh random scenes, and exits 1 on a panic, a false bound or a false proof."""

import argparse
import json
import statistics
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from generated import any_scene, saved
from harness import print_header, print_row, wayproof


def fault(runs: list[dict[str, Any]]) -> str | None:
    costs = [run["cost"] for run in runs if run["cost"] is not None]
    if costs and any(run["status"] == "infeasible" for run in runs):
        return "one planner has a plan, and another proves that there is none"
    for run in runs:
        bounds = [it["lower_bound"] for it in run["history"] if it["lower_bound"] is not None]
        if bounds and costs and max(bounds) > min(costs):
            return f"the bound {max(bounds)} of {run['planner']} is above the cost {min(costs)}"
        if bounds and bounds[-1] == 0 < max(bounds):
            return f"{run['planner']} withdrew its bound"
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0, help="of the first scene")
    parser.add_argument("--planners", default="optimal,milp,vdp,pvdp,cbirrt,reactive")
    parser.add_argument("--time-limit", type=float, default=0.5)
    arguments = parser.parse_args()
    flags = ["--planners", arguments.planners, "--runs=1", "--gap=0", "--time-limit", arguments.time_limit]
    everything: list[dict[str, Any]] = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            runs = wayproof("compare", saved(any_scene(seed), Path(folder)), *flags).output["runs"]
            if found := fault(runs):
                sys.exit(f"seed {seed}: {found}\n{json.dumps(any_scene(seed))}")
            everything += runs
    print_header("Planner", "Plans", "Proved infeasible", "Unknown", "Median gap")
    for planner in arguments.planners.split(","):
        runs = [run for run in everything if run["planner"] == planner]
        counts = Counter(run["status"] for run in runs)
        gaps = [1 - run["lower_bound"] / run["cost"] for run in runs if run["cost"] and run["lower_bound"] is not None]
        plans, median = counts["optimal"] + counts["feasible"], f"{statistics.median(gaps):.1%}" if gaps else "-"
        print_row([planner, plans, counts["infeasible"], counts["unknown"], median])


if __name__ == "__main__":
    main()
