"""The three tables of the CBiRRT paper, and the constrained scenes as shipped. A plan counts if `check` accepts it."""

import argparse
import re
import statistics
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from harness import ROOT, print_header, print_row, wayproof

SCENES = ROOT / "scenes/constrained"
TABLES = ["shipped", "maze", "dumbbell", "pitcher"]
WEIGHTS = {"dumbbell": range(7, 15), "pitcher": range(5, 13)}
TILTS = [0.0, 0.1, 0.2, 0.3, 0.4, 0.5]
COLUMNS = ["Solved and checked", "Median seconds", "Worst", "Median to first plan", "Peak MB"]

# The cells that name a row, and the text of its scene.
Case = tuple[list[object], str]


def shipped(name: str) -> str:
    """With paths that hold in any folder."""
    return (SCENES / f"{name}.toml").read_text().replace("../../models", (ROOT / "models").as_posix())


def edited(text: str, pattern: str, replacement: str) -> str:
    text, count = re.subn(pattern, replacement, text, flags=re.MULTILINE)
    if count == 0:
        raise ValueError(f"the scene has no {pattern}")
    return text


def tilted_mazes() -> Iterator[Case]:
    for tilt in TILTS:
        yield [tilt], edited(shipped("maze"), r"^(roll|pitch) = .*", rf"\1 = [{-tilt}, {tilt}]")


def weighted(load: str) -> Iterator[Case]:
    """As in the paper, the robot may start in any configuration that holds the load."""
    for base, name in [("fixed", load), ("mobile", f"{load}-mobile")]:
        text = shipped(name)
        if "free_start =" not in text:
            text = edited(text, r"^start = ", f'free_start = "{load}"\nstart = ')
        for weight in WEIGHTS[load]:
            yield [base, weight], edited(text, r'^(link = "tool"\nmass = ).*', rf"\g<1>{weight}.0")


def measure(text: str, seeds: int, time_limit: float) -> list[object]:
    """A run without a plan counts with the time limit, as in the paper."""
    seconds, firsts, memory, solved = [], [], 0.0, 0
    with tempfile.TemporaryDirectory() as folder:
        scene, plan = Path(folder) / "scene.toml", Path(folder) / "plan.json"
        scene.write_text(text)
        for seed in range(seeds):
            flags = ["--planner", "cbirrt", "--time-limit", time_limit, "--seed", seed, "-o", plan]
            result = wayproof("solve", scene, *flags)
            is_solved = result.output["cost"] is not None and wayproof("check", scene, plan).output["valid"]
            solved += is_solved
            seconds.append(result.output["stats"]["seconds"] if is_solved else time_limit)
            firsts.append(result.output["stats"]["first_plan_seconds"] if is_solved else time_limit)
            memory = max(memory, result.peak_megabytes)
    times = [statistics.median(seconds), max(seconds), statistics.median(firsts)]
    return [f"{solved} of {seeds}", *(f"{time:.2f}" for time in times), round(memory)]


def table(name: str) -> tuple[str, list[str], Iterable[Case]]:
    """Its title, the columns that name a row, and the rows."""
    if name == "shipped":
        return "As shipped", ["Scene"], (([path.stem], shipped(path.stem)) for path in sorted(SCENES.glob("*.toml")))
    if name == "maze":
        return "The maze", ["Tilt in rad"], tilted_mazes()
    return f"The {name}", ["Base", "Weight in kg"], weighted(name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=120)
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    for title, names, cases in map(table, arguments.tables):
        print(f"### {title}\n")
        print_header(*names, *COLUMNS)
        for cells, text in cases:
            print_row([*cells, *measure(text, arguments.seeds, arguments.time_limit)])
        print()


if __name__ == "__main__":
    main()
