"""Sets `cycle-time` without obstacles against Ruckig, on random limits, starts and goals."""

import argparse
import json
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from ruckig import InputParameter, Ruckig, Trajectory

from harness import print_header, print_row, wayproof

Vector = NDArray[np.float64]
AGREEMENT = 1e-3
ROUNDING = 1e-9


@dataclass
class Case:
    """`start` and `limits` have a row for each order."""

    start: Vector
    goal: Vector
    limits: Vector

    def scene(self) -> dict[str, object]:
        axis = {"joint": "prismatic", "axis": [1, 0, 0], "limits": [-1e3, 1e3], "mass": 1}
        links = [{"name": f"j{joint}", **axis} for joint in range(len(self.goal))]
        keys = ("start", "start_velocity", "start_acceleration", "velocity_limits", "acceleration_limits", "jerk_limits")
        rows = {key: row.tolist() for key, row in zip(keys, [*self.start, *self.limits]) if np.isfinite(row).all()}
        robot = {"kind": "tree", "links": links, "goal": {"joints": self.goal.tolist()}, **rows}
        return {"format": 1, "robots": [robot], "motion": {"objective": "cycle-time"}}

    def ruckigs_duration(self) -> float:
        request, result = InputParameter(len(self.goal)), Trajectory(len(self.goal))
        request.current_position, request.current_velocity, request.current_acceleration = self.start.tolist()
        request.max_velocity, request.max_acceleration, request.max_jerk = self.limits.tolist()
        request.target_position = self.goal.tolist()
        Ruckig(len(self.goal)).calculate(request, result)
        return float(result.duration)


def random_case(random: np.random.Generator, is_moving: bool) -> Case:
    joints = int(random.integers(1, 8))
    least, most = np.array([[0.3], [1.0], [5.0]]), np.array([[5.0], [50.0], [5000.0]])
    limits = np.exp(random.uniform(np.log(least), np.log(most), (3, joints)))
    start = np.zeros((3, joints))
    start[0] = random.uniform(-2, 2, joints)
    if is_moving:
        start[1] = random.uniform(-1, 1, joints) * limits[0]
        # No more than can be shed before the velocity limit, so that Ruckig keeps the limits too.
        sheddable = np.minimum(limits[1], np.sqrt(2 * limits[2] * (limits[0] - abs(start[1]))))
        start[2] = random.uniform(-1, 1, joints) * sheddable
    if random.random() < 0.2:
        limits[2], start[2] = np.inf, 0
    return Case(start, start[0] + random.uniform(-3, 3, joints) * 10 ** random.uniform(-2, 0), limits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    random, faults = np.random.default_rng(arguments.seed), []
    print_header("Start", "Solved", "Least bound", "Greatest bound", "Median cost", "Greatest cost", "Within 0.1%")
    with tempfile.TemporaryDirectory() as folder:
        scene = Path(folder) / "scene.json"
        for name, is_moving in [("At rest", False), ("In motion", True)]:
            bounds, costs = [], []
            for _ in range(arguments.cases):
                case = random_case(random, is_moving)
                scene.write_text(json.dumps(case.scene()))
                plan = wayproof("solve", scene, f"--gap={AGREEMENT}", "--max-iterations=8").output
                least = case.ruckigs_duration()
                bounds.append((plan["lower_bound"] or 0) / least)
                costs += [plan["cost"] / least] if plan["cost"] else []
                agrees = plan["cost"] and max(plan["cost"] / least - 1, 1 - bounds[-1]) <= AGREEMENT
                if bounds[-1] > 1 + ROUNDING or plan["status"] == "infeasible" or not (agrees or is_moving):
                    faults.append(f"{plan['lower_bound']} to {plan['cost']}, against {least}: {scene.read_text()}")
            ratios = [min(bounds), max(bounds), statistics.median(costs), max(costs)]
            close = sum(cost <= 1 + AGREEMENT for cost in costs)
            print_row([name, len(costs), *(f"{ratio:.6f}" for ratio in ratios), close])
    if faults:
        sys.exit("\n".join(["Ruckig disagrees:", *faults]))


if __name__ == "__main__":
    main()
