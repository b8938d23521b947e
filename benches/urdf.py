"""Loads every URDF under DATA/urdf, plans round a box, and compares link poses with Pinocchio's."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio

from harness import binary, print_header, print_row, wayproof

POSE_TOLERANCE = 1e-9
ATTEMPTS = 200


class Bench:
    def __init__(self, urdf: Path, folder: Path) -> None:
        self.urdf, self.scene, self.plan = urdf, folder / "scene.json", folder / "plan.json"
        self.model = pinocchio.buildModelFromUrdf(str(urdf))
        self.joints = {joint.attrib["name"]: joint for joint in ElementTree.parse(urdf).findall("joint")}
        self.names = [name for name in self.model.names[1:] if self.joints[name].find("mimic") is None]
        self.robot: dict[str, Any] = {"kind": "urdf", "urdf": str(urdf.resolve()), "joints": self.names}
        for srdf in urdf.parent.parent.glob("srdf/*.srdf"):
            self.robot["srdf"] = str(srdf.resolve())
        self.random = np.random.default_rng(0)

    def sample(self) -> list[float]:
        """A joint whose limits are absent or all zeros turns freely."""
        limits = [self.joints[name].find("limit") for name in self.names]
        ends = [[0.0 if it is None else float(it.get(end, 0)) for end in ("lower", "upper")] for it in limits]
        return [self.random.uniform(*(pair if any(pair) else (-1.5, 1.5))) for pair in ends]

    def write(self, waypoints: list[list[float]], obstacles: list[object]) -> None:
        robot = self.robot | {"start": waypoints[0], "goal": {"joints": waypoints[-1]}}
        self.scene.write_text(json.dumps({"format": 1, "robots": [robot], "obstacles": obstacles}))
        self.plan.write_text(json.dumps({"times": list(np.linspace(0, 1, len(waypoints))), "positions": waypoints}))

    def value(self, name: str, values: list[float]) -> float:
        if (mimic := self.joints[name].find("mimic")) is None:
            return values[self.names.index(name)]
        driver = self.value(mimic.attrib["joint"], values)
        return float(mimic.get("multiplier", 1)) * driver + float(mimic.get("offset", 0))

    def reference_poses(self, values: list[float]) -> dict[str, Any]:
        data, change = self.model.createData(), np.array([self.value(name, values) for name in self.model.names[1:]])
        configuration = pinocchio.integrate(self.model, pinocchio.neutral(self.model), change)
        pinocchio.framesForwardKinematics(self.model, data, configuration)
        frames = zip(self.model.frames, data.oMf)
        return {frame.name: pose.copy() for frame, pose in frames if frame.type == pinocchio.FrameType.BODY}

    def pose_errors(self) -> Iterator[float]:
        waypoints = [self.sample() for _ in range(20)]
        self.write(waypoints, [])
        for values, poses in zip(waypoints, wayproof("check", self.scene, self.plan, "--poses").output["poses"]):
            reference = self.reference_poses(values)
            for name, pose in poses.items():
                yield np.abs(reference[name].translation - pose["position"]).max()
                yield np.abs(reference[name].rotation - pose["rotation"]).max()

    def block_a_straight_motion(self) -> None:
        """Writes a scene in which only a box spoils the straight motion."""
        for _ in range(ATTEMPTS):
            start, goal = self.sample(), self.sample()
            self.write([start, goal], [])
            if not wayproof("check", self.scene, self.plan).output["valid"]:
                continue
            middle = self.reference_poses(list(np.add(start, goal) / 2))
            center = max((pose.translation for pose in middle.values()), key=np.linalg.norm)
            size = [0.1 * np.linalg.norm(center)] * 3
            self.write([start, goal], [{"name": "box", "box": {"center": list(center), "size": size}}])
            is_blocked = not wayproof("check", self.scene, self.plan).output["valid"]
            if is_blocked and wayproof("check", self.scene).output["valid"]:
                return
        sys.exit(f"{self.urdf}: found no free straight motion to block")


def absent_meshes(urdf: Path, data: Path) -> list[str]:
    addresses = [mesh.attrib["filename"] for mesh in ElementTree.parse(urdf).findall("link/collision/geometry/mesh")]
    return [it for it in addresses if not any(data.rglob("/".join(re.split("/+", it)[-2:])))]


def measure(urdf: Path, data: Path, folder: Path, flags: list[str]) -> list[object]:
    bench = Bench(urdf, folder)
    bench.write([bench.sample()] * 2, [])
    began = time.perf_counter()
    loaded = subprocess.run([binary(), "check", bench.scene], capture_output=True, text=True, check=False)
    row: list[object] = [urdf.name, len(bench.names), f"{1000 * (time.perf_counter() - began):.0f}"]
    if absent := absent_meshes(urdf, data):
        if loaded.returncode != 2 or not all(address in loaded.stderr for address in absent):
            sys.exit(f"{urdf} should fail and name {absent}, but says:\n{loaded.stderr}")
        return [*row, "-", f"refused, naming {len(absent)} missing meshes", "-"]
    if (error := max(bench.pose_errors())) > POSE_TOLERANCE:
        sys.exit(f"{urdf}: a link's pose differs from Pinocchio's by {error}")
    bench.block_a_straight_motion()
    plan = wayproof("solve", bench.scene, "--first", "-o", bench.plan, *flags).output
    if plan["cost"] is None or not wayproof("check", bench.scene, bench.plan).output["valid"]:
        sys.exit(f"{urdf}: no verified plan round the box: {plan['status']}: {plan['reason']}")
    return [*row, f"{error:.1e}", "verified", f"{1000 * plan['stats']['first_plan_seconds']:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `wayproof solve`, as --flag=value.")
    parser.add_argument("data", type=Path, help="the folder that holds urdf/")
    arguments, flags = parser.parse_known_args()
    urdfs = sorted(arguments.data.glob("urdf/**/*.urdf"))
    if not urdfs:
        sys.exit(f"there is no URDF under {arguments.data / 'urdf'}")
    print_header("URDF", "Joints", "Load and check, ms", "Pose error", "Plan round a box", "First plan, ms")
    with tempfile.TemporaryDirectory() as folder:
        for urdf in urdfs:
            print_row(measure(urdf, arguments.data / "urdf", Path(folder), flags))


if __name__ == "__main__":
    main()
