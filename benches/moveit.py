"""Imports and solves the MotionBenchMaker problems under DATA/mbm."""

import argparse
import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from harness import binary, print_header, print_row, wayproof

NEAR_OPTIMAL = 0.05


@dataclass
class Problem:
    urdf: Path
    srdf: Path
    scene: Path
    request: Path

    @property
    def key(self) -> tuple[str, int]:
        return self.scene.parent.name, int(self.scene.stem.removeprefix("scene"))

    def __str__(self) -> str:
        return f"{self.urdf.parent.name}/{self.key[0]}/{self.key[1]}"


@dataclass
class Run:
    problem: Problem
    plan: dict[str, Any]
    peak_megabytes: float
    verdict: dict[str, Any] | None
    # With --pose, the cost of the plan for the problem's own goal.
    joint_goal_cost: float | None = None


def problems(robot: Path) -> list[Problem]:
    (urdf,), (srdf,) = robot.glob("*.urdf"), robot.glob("*.srdf")
    scenes = sorted(robot.glob("*/scene*.yaml"))
    return [Problem(urdf, srdf, scene, scene.with_name(scene.name.replace("scene", "request"))) for scene in scenes]


def peer_lengths(robot: Path) -> dict[tuple[str, int], float]:
    table = robot / "peer-lengths.csv"
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [])
    return {(row["scenario"], int(row["index"])): float(row["vamp_aorrtc"]) for row in rows if row["vamp_aorrtc"]}


def without_soft_limits(urdf: Path, folder: Path) -> Path:
    """The problems are posed within the hard limits: three Panda goals lie beyond a soft one, which `import` keeps."""
    tree, copy = ElementTree.parse(urdf), folder / urdf.name
    for joint in tree.findall("joint"):
        for controller in joint.findall("safety_controller"):
            joint.remove(controller)
    # The copy lies elsewhere, so it names its meshes by their whole paths.
    for mesh in tree.iterfind(".//collision//mesh"):
        tail = Path(mesh.attrib["filename"].removeprefix("package://")).parts
        places = (base.joinpath(*tail[skip:]) for skip in range(len(tail)) for base in urdf.resolve().parents)
        mesh.set("filename", str(next((it for it in places if it.is_file()), mesh.attrib["filename"])))
    tree.write(copy)
    return copy


def with_pose_goal(scene: str, urdf: Path, link: str) -> str:
    """The scene with its joint goal replaced by the pose that `link` has there, as Pinocchio computes it."""
    import pinocchio  # Only --pose needs it.

    (robot,) = tomllib.loads(scene)["robots"]
    model = pinocchio.buildModelFromUrdf(str(urdf))
    if not model.existFrame(link) or "base" in robot or "orientation" in robot:
        sys.exit(f"--pose needs a robot at the origin with a link named {link}, and {urdf.name} is none")
    data, values = model.createData(), pinocchio.neutral(model)
    for name, value in (robot.get("held", {}) | robot["goal"]["joints"]).items():
        change = pinocchio.utils.zero(model.nv)
        change[model.joints[model.getJointId(name)].idx_v] = value
        values = pinocchio.integrate(model, values, change)
    pinocchio.framesForwardKinematics(model, data, values)
    *tip, x, y, z, w = pinocchio.SE3ToXYZQUAT(data.oMf[model.getFrameId(link)]).tolist()
    goal = f'[robots.goal]\nlink = "{link}"\ntip = {tip}\norientation = {{ x = {x}, y = {y}, z = {z}, w = {w} }}\n'
    return re.sub(r"\[robots\.goal\.joints\]\n(.+ = .+\n)+", goal, scene)


def import_scene(problem: Problem, folder: Path) -> Path:
    scene = folder / "scene.toml"
    posed = replace(problem, urdf=without_soft_limits(problem.urdf, folder))
    sources = [f"--{name}={path}" for name, path in vars(posed).items()]
    imported = subprocess.run([binary(), "import", *sources, "-o", scene], capture_output=True, text=True, check=False)
    if imported.returncode:
        sys.exit(f"{problem} does not import:\n{imported.stderr}")
    return scene


def run(problem: Problem, folder: Path, judge: Path | None, pose: str | None, flags: list[str]) -> Run:
    scene, plan = import_scene(problem, folder), folder / "plan.json"
    result, verdict = wayproof("solve", scene, "-o", plan, *flags), None
    if pose:
        scene.write_text(with_pose_goal(scene.read_text(), problem.urdf, pose))
        to_pose = wayproof("solve", scene, *flags)
        return Run(problem, to_pose.output, to_pose.peak_megabytes, None, result.output["cost"])
    if judge and result.output["cost"] is not None:
        command = [sys.executable, str(judge), *map(str, vars(problem).values()), str(plan)]
        judged = subprocess.run(command, capture_output=True, text=True, check=False)
        verdict = json.loads(judged.stdout) if judged.stdout else {"faults": [f"the judge failed: {judged.stderr}"]}
    return Run(problem, result.output, result.peak_megabytes, verdict)


def median(values: list[float], style: str) -> str:
    return format(statistics.median(values), style) if values else "-"


def percentile_95(values: list[float], style: str) -> str:
    return format(statistics.quantiles(values, n=20, method="inclusive")[-1], style) if len(values) > 1 else "-"


def worst(values: list[float], style: str) -> str:
    return format(max(values), style) if values else "-"


def summary(robot: Path, runs: list[Run]) -> list[object]:
    solved, peers = [run for run in runs if run.plan["cost"] is not None], peer_lengths(robot)
    statuses = Counter(run.plan["status"] for run in runs)
    firsts = [1000 * run.plan["stats"]["first_plan_seconds"] for run in solved]
    gaps = [run.plan["gap"] for run in solved if run.plan["gap"] is not None]
    judged = [(run.plan, run.verdict) for run in solved if run.verdict]
    costs = [(plan["cost"], verdict.get(plan["objective"])) for plan, verdict in judged]
    by_length = [run for run in solved if run.plan["objective"] == "length" and run.problem.key in peers]
    return [
        *(robot.name, len(solved), statuses["infeasible"], statuses["unknown"]),
        *(median(firsts, ".2f"), percentile_95(firsts, ".1f"), worst(firsts, ".1f")),
        worst([run.peak_megabytes for run in runs], ".0f"),
        *(len(gaps), median(gaps, ".1%"), f"{sum(gap <= NEAR_OPTIMAL for gap in gaps) / max(len(runs), 1):.0%}"),
        len(judged),
        worst([abs(ours / theirs - 1) for ours, theirs in costs if theirs], ".4%"),
        median([run.plan["cost"] / peers[run.problem.key] for run in by_length], ".4f"),
    ]


def against_joint_goals(runs: list[Run]) -> list[object]:
    ratios = [run.plan["cost"] / run.joint_goal_cost for run in runs if run.plan["cost"] and run.joint_goal_cost]
    return [median(ratios, ".4f"), worst(ratios, ".4f")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `wayproof solve`, as --flag=value.")
    parser.add_argument("data", type=Path, help="the folder that holds mbm/")
    # The judge knows only the request's own goal.
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--judge", type=Path, help="a script that takes a URDF, SRDF, scene, request and plan")
    either.add_argument("--pose", metavar="LINK", help="replace each goal by the pose that this link has there")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="judge only every Nth plan")
    parser.add_argument("--stride", type=int, default=1, metavar="N", help="solve only every Nth problem")
    parser.add_argument("--only", default="", metavar="TEXT", help="solve only problems with this in robot/set/number")
    parser.add_argument("--urdf", type=Path, help="another model of the robot that --only picks, such as its meshes")
    arguments, flags = parser.parse_known_args()
    robots = sorted({urdf.parent for urdf in arguments.data.glob("mbm/*/*.urdf")})
    if not robots:
        sys.exit(f"there is no mbm/ROBOT/*.urdf under {arguments.data}")
    print_header(
        *("Robot", "Solved", "Infeasible", "Unknown", "First plan, median ms", "95th percentile", "Worst ms", "Peak MB"),
        *("Bounded", "Median gap", f"Within {NEAR_OPTIMAL:.0%}", "Judged", "Worst cost error", "Length against AORRTC"),
        *(("Cost against the joint goal, median", "Worst") if arguments.pose else ()),
    )
    everything: list[Run] = []
    with tempfile.TemporaryDirectory() as folder:
        for robot in robots:
            chosen = [problem for problem in problems(robot) if arguments.only in str(problem)][:: arguments.stride]
            chosen = [replace(problem, urdf=arguments.urdf or problem.urdf) for problem in chosen]
            judges = [None if index % arguments.every else arguments.judge for index in range(len(chosen))]
            runs = [run(problem, Path(folder), judge, arguments.pose, flags) for problem, judge in zip(chosen, judges)]
            print_row(summary(robot, runs) + (against_joint_goals(runs) if arguments.pose else []))
            everything += runs
    for unsolved in (run for run in everything if run.plan["cost"] is None):
        print(f"{unsolved.problem}: {unsolved.plan['status']}: {unsolved.plan['reason']}")
    if faults := [f"{run.problem}: {fault}" for run in everything if run.verdict for fault in run.verdict["faults"]]:
        sys.exit("\n".join(["the judge refutes:", *faults]))


if __name__ == "__main__":
    main()
