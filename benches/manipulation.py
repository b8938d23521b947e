"""Success, time and memory of PVDP on the manipulation scenes. A plan counts only if `check` accepts it."""

import argparse
import statistics
import tempfile
from pathlib import Path

from harness import ROOT, print_header, print_row, wayproof


def measure(scene: Path, seeds: int, time_limit: float, plan: Path) -> list[object]:
    flags = ["--planner", "pvdp", "--time-limit", time_limit, "-o", plan]
    results, solved = [], 0
    for seed in range(seeds):
        results.append(wayproof("solve", scene, *flags, "--seed", seed))
        if results[-1].output["cost"] is not None:
            solved += wayproof("check", scene, plan).output["valid"]
    seconds, iterations = ([result.output["stats"][key] for result in results] for key in ("seconds", "iterations"))
    times = [f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"]
    memory = round(max(result.peak_megabytes for result in results))
    return [scene.stem, f"{solved} of {seeds}", *times, round(statistics.median(iterations)), memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", type=Path, default=sorted((ROOT / "scenes/manipulation").glob("*.toml")))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=120)
    arguments = parser.parse_args()
    print_header("Scene", "Solved and checked", "Median seconds", "Worst", "Median iterations", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        for scene in arguments.scenes:
            print_row(measure(scene, arguments.seeds, arguments.time_limit, Path(folder) / "plan.json"))


if __name__ == "__main__":
    main()
