"""How the optimal planner scales with obstacles, links and threads."""

import argparse
import statistics
import tempfile
from itertools import pairwise
from pathlib import Path

from generated import pegs, saved
from harness import ROOT, print_header, print_row, wayproof

OBSTACLES = (10, 100, 1000)


def first_plan_milliseconds(links: int, obstacles: int, seeds: int, folder: Path) -> float:
    """The median; a run without a plan counts as endless."""
    runs = [wayproof("solve", saved(pegs(links, obstacles, seed), folder), "--first").output for seed in range(seeds)]
    return 1000 * statistics.median(float(run["stats"]["first_plan_seconds"] or "inf") for run in runs)


def print_family(seeds: int, seconds: float, folder: Path) -> None:
    names = (f"First plan among {count}, ms" for count in OBSTACLES)
    print_header("Links", *names, "Worst growth", f"Gap among {OBSTACLES[0]} at {seconds:g} s")
    for links in (2, 3, 4, 6, 8, 12):
        times = [first_plan_milliseconds(links, count, seeds, folder) for count in OBSTACLES]
        growth = max(after / before for before, after in pairwise(times))
        gap = wayproof("solve", saved(pegs(links, OBSTACLES[0], 0), folder), "--time-limit", seconds).output["gap"]
        print_row([links, *(f"{it:.1f}" for it in times), f"{growth:.1f}", "-" if gap is None else f"{gap:.1%}"])


def nodes_a_second(scene: Path, threads: int, seconds: float) -> float:
    stats = wayproof("solve", scene, "--threads", threads, "--time-limit", seconds).output["stats"]
    return float(stats["nodes"] / stats["seconds"])


def print_threads(seconds: float) -> None:
    print_header("Scene", "Nodes a second, one thread", "Two threads", "Ratio")
    for name in ("post-3", "two-posts-3", "post-4"):
        scene = ROOT / f"scenes/{name}.toml"
        # Taking turns evens out a machine whose speed drifts.
        turns = [[nodes_a_second(scene, threads, seconds) for threads in (1, 2)] for _ in range(3)]
        one, two = map(statistics.mean, zip(*turns))
        print_row([name, round(one), round(two), f"{two / one:.2f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--time-limit", type=float, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print_family(arguments.seeds, arguments.time_limit, Path(folder))
    print()
    print_threads(arguments.time_limit)


if __name__ == "__main__":
    main()
