"""Solves the Panda problems of MotionBenchMaker under DATA/mbm for `cycle-time`."""

import argparse
import importlib
import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness import print_header, print_row, wayproof
from moveit import Problem, import_scene, median, percentile_95, problems, worst

VELOCITIES = [2.175] * 4 + [2.61] * 3
ACCELERATION, JERK = 15.0, 500.0
GAP = 0.01


def write_scene(problem: Problem, folder: Path) -> Path:
    scene = import_scene(problem, folder)
    limits = f"velocity_limits = {VELOCITIES}\nacceleration_limits = {ACCELERATION}\njerk_limits = {JERK}\n"
    scene.write_text(scene.read_text().replace("[[robots]]\n", f"[[robots]]\n{limits}", 1))
    return scene


def faults(tools: Path, problem: Problem, scene: Path, plan: dict[str, Any], has_meshes: bool) -> list[str]:
    """By the judge of limits, and by a judge of collisions on that one's samples."""
    sys.path.insert(0, str(tools))
    found, dense = importlib.import_module("judge_trajectory").sampled(plan, (VELOCITIES, ACCELERATION, JERK))
    samples = scene.with_name("samples.json")
    samples.write_text(json.dumps(dense))
    judge = ["judge_urdf.py", scene] if has_meshes else ["judge_moveit.py", *vars(problem).values()]
    command = [sys.executable, tools / str(judge[0]), *judge[1:], samples]
    judged = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    return [*found, *(json.loads(judged.stdout)["faults"] if judged.stdout else [f"the judge failed: {judged.stderr}"])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `wayproof solve`, as --flag=value.")
    parser.add_argument("data", type=Path, help="the folder that holds mbm/")
    parser.add_argument("--tools", type=Path, help="the folder of judge_trajectory.py and the judges of collisions")
    parser.add_argument("--stride", type=int, default=1, metavar="N", help="solve only every Nth problem")
    parser.add_argument("--urdf", type=Path, help="another model of the Panda, such as its meshes")
    arguments, flags = parser.parse_known_args()
    plans, refuted = [], []
    with tempfile.TemporaryDirectory() as folder:
        for problem in problems(arguments.data / "mbm/panda")[:: arguments.stride]:
            scene = write_scene(replace(problem, urdf=arguments.urdf or problem.urdf), Path(folder))
            plan = wayproof("solve", scene, "--objective=cycle-time", f"--gap={GAP}", *flags).output
            plans.append(plan)
            if plan["cost"] is None:
                print(f"{problem}: {plan['status']}: {plan['reason']}", file=sys.stderr)
            elif arguments.tools:
                found = faults(arguments.tools, problem, scene, plan, bool(arguments.urdf))
                refuted += [f"{problem}: {fault}" for fault in found]
    solved = [plan for plan in plans if plan["cost"] is not None]
    proved = [1000 * plan["stats"]["seconds"] for plan in solved if plan["status"] == "optimal"]
    firsts, gaps = [1000 * plan["stats"]["first_plan_seconds"] for plan in solved], [plan["gap"] for plan in solved]
    print_header(
        *("Problems", "Solved", "Proved within 1%", "Median ms to that", "First trajectory, median ms", "Worst ms"),
        *("Gap, 95th percentile", "Worst gap"),
    )
    counts, times = [len(plans), len(solved), len(proved)], [median(proved, ".1f"), median(firsts, ".1f")]
    print_row([*counts, *times, worst(firsts, ".0f"), percentile_95(gaps, ".1%"), worst(gaps, ".1%")])
    if refuted:
        sys.exit("\n".join(["the judges refute:", *refuted]))


if __name__ == "__main__":
    main()
