"""Success, time, iterations and memory of VDP and PVDP on the paper's scenes."""

import argparse
import statistics
from pathlib import Path

from harness import ROOT, print_header, print_row, wayproof

TIME_LIMITS = {"vdp": 120, "pvdp": 60}


def measure(scene: Path, planner: str, seeds: int) -> list[object]:
    flags = ["--planner", planner, "--time-limit", TIME_LIMITS[planner]]
    results = [wayproof("solve", scene, *flags, "--seed", seed) for seed in range(seeds)]
    seconds, iterations = ([result.output["stats"][key] for result in results] for key in ("seconds", "iterations"))
    solved = sum(result.output["cost"] is not None for result in results)
    times = [f"{statistics.median(seconds):.1f}", f"{max(seconds):.1f}"]
    memory = round(max(result.peak_megabytes for result in results))
    return [scene.stem, planner, f"{solved} of {seeds}", *times, round(statistics.median(iterations)), memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", type=Path, default=sorted((ROOT / "scenes/vdp").glob("*.toml")))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--planners", nargs="+", choices=TIME_LIMITS, default=TIME_LIMITS)
    arguments = parser.parse_args()
    print_header("Scene", "Planner", "Solved", "Median seconds", "Worst", "Median iterations", "Peak MB")
    for scene in arguments.scenes:
        for planner in arguments.planners:
            print_row(measure(scene, planner, arguments.seeds))


if __name__ == "__main__":
    main()
