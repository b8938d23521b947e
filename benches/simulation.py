"""Runs `cycle-time` trajectories of the Panda in MuJoCo under a tracking controller, and fails on any contact."""

import argparse
import json
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import mujoco
import numpy as np
import yaml
from scipy.interpolate import BPoly

from cycle_time import write_scene
from harness import print_header, print_row, wayproof
from moveit import Problem, problems

# The controller runs at 1 kHz, and holds its torque over the simulator's steps.
PERIOD, STEPS_IN_PERIOD = 1e-3, 2
# Of the critically damped tracking error, in rad/s.
BANDWIDTH = 100.0
# The simulated arm is heavier than the controller believes, and has friction that it knows nothing of.
MASS_ERROR, VISCOUS_FRICTION = 0.05, 0.2
# The plans may use this fraction of each motor's torque. The rest is the controller's.
PLANNED_EFFORT = 0.85
SETTLING_SECONDS = 0.2
# Distances are measured up to this many metres.
RANGE = 0.05
# A straight line that `check` finds this deep in an obstacle must touch it in the simulation.
SURE_DEPTH = 0.005


@dataclass
class Outcome:
    touches: bool = False
    # In radians.
    tracking_error: float = 0.0
    least_distance: float = RANGE
    # The greatest fraction of a motor's limit that the controller asked for.
    effort: float = 0.0


class Simulation:
    """The arm among a scene's obstacles. `plant` moves, and `model` is what the controller knows."""

    def __init__(self, problem: Problem, scene: dict[str, Any]) -> None:
        urdf = ElementTree.parse(problem.urdf).getroot()
        for link in urdf.findall("link"):
            link[:] = [child for child in link if child.tag != "visual"]
        spec = mujoco.MjSpec.from_string(ElementTree.tostring(urdf, encoding="unicode"))
        # The SRDF names the links, so fixed ones must stay apart.
        spec.compiler.fusestatic = False
        spec.option.timestep = PERIOD / STEPS_IN_PERIOD
        for pair in ElementTree.parse(problem.srdf).findall("disable_collisions"):
            spec.add_exclude(bodyname1=pair.attrib["link1"], bodyname2=pair.attrib["link2"])
        for obstacle in scene["obstacles"]:
            add_obstacle(spec, obstacle)
        self.plant = spec.compile()
        self.plant.body_mass *= 1 + MASS_ERROR
        self.plant.body_inertia *= 1 + MASS_ERROR
        self.plant.dof_damping = VISCOUS_FRICTION
        mujoco.mj_setConst(self.plant, mujoco.MjData(self.plant))
        for geom in spec.geoms:
            geom.margin = RANGE
        self.model = spec.compile()
        self.joints = [self.model.joint(index).name for index in range(self.model.njnt)]
        self.max_torques = np.array([efforts(problem)[name] for name in self.joints])
        self.saturates = "torque_limits" in scene["robots"][0]

    def track(self, trajectory: BPoly) -> Outcome:
        """By computed torque, which each motor gives only up to the URDF's `effort` if the scene has torque limits."""
        state, known, outcome = mujoco.MjData(self.plant), mujoco.MjData(self.model), Outcome()
        state.qpos, torques = trajectory(0.0), np.zeros(self.model.nv)
        times = np.arange(0.0, trajectory.x[-1] + SETTLING_SECONDS, PERIOD).clip(max=trajectory.x[-1])
        is_running = (times < trajectory.x[-1])[:, None]
        references = zip(trajectory(times), trajectory(times, 1) * is_running, trajectory(times, 2) * is_running)
        for position, velocity, acceleration in references:
            known.qpos, known.qvel = state.qpos, state.qvel
            mujoco.mj_fwdPosition(self.model, known)
            mujoco.mj_fwdVelocity(self.model, known)
            known.qacc = acceleration + 2 * BANDWIDTH * (velocity - state.qvel) + BANDWIDTH**2 * (position - state.qpos)
            mujoco.mj_rne(self.model, known, 1, torques)
            outcome.tracking_error = max(outcome.tracking_error, np.abs(position - state.qpos).max())
            outcome.least_distance = known.contact.dist.min(initial=outcome.least_distance)
            outcome.effort = max(outcome.effort, np.abs(torques / self.max_torques).max())
            state.qfrc_applied = torques.clip(-self.max_torques, self.max_torques) if self.saturates else torques
            for _ in range(STEPS_IN_PERIOD):
                mujoco.mj_step(self.plant, state)
                outcome.touches |= state.ncon > 0
        if state.warning.number.any():
            sys.exit("the simulation is unstable, or has too many contacts")
        return outcome


def efforts(problem: Problem) -> dict[str, float]:
    joints = ElementTree.parse(problem.urdf).findall("joint[@type='revolute']")
    return {joint.attrib["name"]: float(joint.findall("limit")[0].attrib["effort"]) for joint in joints}


def add_obstacle(spec: Any, obstacle: dict[str, Any]) -> None:
    if shape := obstacle.get("box"):
        kind, size = mujoco.mjtGeom.mjGEOM_BOX, [side / 2 for side in shape["size"]]
    else:
        shape = obstacle["cylinder"]
        kind, size = mujoco.mjtGeom.mjGEOM_CYLINDER, [shape["radius"], shape["length"] / 2, 0.0]
    quaternion = [shape["orientation"][part] for part in "wxyz"] if "orientation" in shape else [1.0, 0.0, 0.0, 0.0]
    # On a body of its own, since MuJoCo does not test a body against its parent.
    spec.worldbody.add_body(pos=shape["center"], quat=quaternion).add_geom(type=kind, size=size)


def read_trajectory(file: Path, joints: list[str]) -> BPoly:
    """The Hermite polynomials that ros2_control makes of a JointTrajectory."""
    message = yaml.safe_load(file.read_text())
    points, columns = message["points"], [message["joint_names"].index(name) for name in joints]
    times = [point["time_from_start"]["sec"] + 1e-9 * point["time_from_start"]["nanosec"] for point in points]
    keys = [key for key in ("positions", "velocities", "accelerations") if points[0].get(key)]
    return BPoly.from_derivatives(times, [[np.array(point[key], float)[columns] for key in keys] for point in points])


def pose(problem: Problem, folder: Path, arguments: argparse.Namespace) -> dict[str, Any]:
    scene = tomllib.loads(write_scene(problem, folder).read_text())
    scene["motion"] = {"objective": "cycle-time", "padding": arguments.padding}
    if not arguments.ideal_motors:
        scene["robots"][0]["torque_limits"] = {name: PLANNED_EFFORT * it for name, it in efforts(problem).items()}
    (folder / "scene.json").write_text(json.dumps(scene))
    return scene


def chosen(folder: Path, arguments: argparse.Namespace) -> Iterator[tuple[Problem, dict[str, Any]]]:
    """From each of `count` equal runs of problems, the first whose start and goal keep the padding."""
    every, count = problems(arguments.data / "mbm/panda"), arguments.count
    for run in range(count):
        for problem in every[run * len(every) // count : (run + 1) * len(every) // count]:
            scene = pose(problem, folder, arguments)
            if wayproof("check", folder / "scene.json").output["valid"]:
                yield problem, scene
                break
        else:
            sys.exit(f"no problem of run {run + 1} has {arguments.padding} m of room at both ends")


def straight_line_touches(simulation: Simulation, trajectory: BPoly, folder: Path) -> bool | None:
    """Whether the simulation sees a contact on the way straight to the goal. `None` if it need not."""
    ends, line = trajectory(trajectory.x[[0, -1]]), folder / "line.json"
    line.write_text(json.dumps({"joint_names": simulation.joints, "times": [0, 1], "positions": ends.tolist()}))
    if wayproof("check", folder / "scene.json", line).output["min_clearance"] > -SURE_DEPTH:
        return None
    at_rest = [[end, 0 * end, 0 * end] for end in ends]
    return simulation.track(BPoly.from_derivatives([0.0, 2 * trajectory.x[-1]], at_rest)).touches


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `wayproof solve`, as --flag=value.")
    parser.add_argument("data", type=Path, help="the folder that holds mbm/")
    parser.add_argument("--count", type=int, default=20, help="how many trajectories to run")
    parser.add_argument("--padding", type=float, default=0.005, help="the planned distance from obstacles, in metres")
    parser.add_argument("--ideal-motors", action="store_true", help="neither plan nor simulate with torque limits")
    parser.add_argument("--time-limit", type=float, default=1.0, metavar="SECONDS", help="for each plan")
    arguments, flags = parser.parse_known_args()
    flags.append(f"--time-limit={arguments.time_limit}")
    if arguments.count < 1 or not (arguments.data / "mbm/panda").is_dir():
        sys.exit(f"this needs a positive count, and mbm/panda under {arguments.data}")
    print_header("Problem", "Seconds", "Error, mrad", "Least distance, mm", "Torque asked", "Contact", "Straight line")
    outcomes, lines = [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        scene_file, plan, file = folder / "scene.json", folder / "plan.json", folder / "trajectory.yaml"
        for problem, scene in chosen(folder, arguments):
            if wayproof("solve", scene_file, "-o", plan, *flags).output["cost"] is None:
                sys.exit(f"{problem} has no plan")
            if not wayproof("trajectory", scene_file, plan, "-o", file).output["valid"]:
                sys.exit(f"{problem} has no trajectory")
            simulation = Simulation(problem, scene)
            trajectory = read_trajectory(file, simulation.joints)
            outcomes.append(outcome := simulation.track(trajectory))
            lines.append(straight_line_touches(simulation, trajectory, folder))
            figures = [f"{1000 * figure:.2f}" for figure in (outcome.tracking_error, outcome.least_distance)]
            verdicts = ["yes" if outcome.touches else "no", {True: "touches", False: "MISSED", None: "-"}[lines[-1]]]
            print_row([problem, f"{trajectory.x[-1]:.3f}", *figures, f"{outcome.effort:.0%}", *verdicts])
    contacts = sum(outcome.touches for outcome in outcomes)
    print(
        f"\n{contacts} of {len(outcomes)} trajectories touch anything."
        f" The worst tracking error is {1000 * max(it.tracking_error for it in outcomes):.2f} mrad,"
        f" and the least distance {1000 * min(it.least_distance for it in outcomes):.2f} mm."
        f" Of {len(lines) - lines.count(None)} straight lines through an obstacle, {lines.count(True)} touch it."
    )
    if contacts:
        sys.exit("a verified trajectory makes contact")
    if False in lines or True not in lines:
        sys.exit("the simulation is not shown to see contacts")


if __name__ == "__main__":
    main()
