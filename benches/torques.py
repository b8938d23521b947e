"""Compares each URDF's torques, at rest and under the full dynamics, with Pinocchio's, bare and with a payload."""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio

from harness import ROOT, print_header, print_row, wayproof
from urdf import Bench, absent_meshes

TOLERANCE = 1e-9
CONFIGURATIONS = 50
GREATEST_RATES = [3.0, 15.0]
PAYLOAD_MASS = 7.0
PAYLOAD_CENTER = [0.03, -0.05, 0.12]
SLANTED_GRAVITY = [2.0, -3.0, -9.0]


def load(bench: Bench) -> None:
    """Hangs the payload on the last planned link, in the scene and in Pinocchio's model."""
    link = bench.joints[bench.names[-1]].findall("child")[0].attrib["link"]
    shapes = [{"box": {"center": PAYLOAD_CENTER, "size": [0.02] * 3}}]
    bench.robot["attached"] = [{"name": "payload", "link": link, "mass": PAYLOAD_MASS, "shapes": shapes}]
    frame = bench.model.frames[bench.model.getFrameId(link, pinocchio.FrameType.BODY)]
    inertia = pinocchio.Inertia(PAYLOAD_MASS, np.array(PAYLOAD_CENTER), np.zeros((3, 3)))
    bench.model.appendBodyToJoint(frame.parentJoint, inertia, frame.placement)


def reference_torques(bench: Bench, values: list[float], velocities: Any, accelerations: Any) -> Any:
    """A joint also drives those that mimic it, through their multipliers."""

    def spread(planned: list[float]) -> Any:
        return np.array([bench.value(name, planned) for name in bench.model.names[1:]])

    model = bench.model
    configuration = pinocchio.integrate(model, pinocchio.neutral(model), spread(values))
    gears = np.array([spread(list(unit)) for unit in np.eye(len(values))]) - spread([0.0] * len(values))
    return gears @ pinocchio.rnea(model, model.createData(), configuration, velocities @ gears, accelerations @ gears)


def compare(bench: Bench, gravity: list[float]) -> dict[str, tuple[float, float]]:
    """At rest and in motion, the greatest torque and the greatest difference."""
    waypoints = [bench.sample() for _ in range(CONFIGURATIONS)]
    velocities, accelerations = (bench.random.uniform(-most, most, np.shape(waypoints)) for most in GREATEST_RATES)
    bench.write(waypoints, [])
    rows = {"positions": waypoints, "velocities": velocities.tolist(), "accelerations": accelerations.tolist()}
    bench.plan.write_text(json.dumps({"times": list(range(CONFIGURATIONS)), "interpolation": "quintic", **rows}))
    bench.scene.write_text(json.dumps(json.loads(bench.scene.read_text()) | {"motion": {"gravity": gravity}}))
    bench.model.gravity.linear = np.array(gravity)
    ours, results = wayproof("check", bench.scene, bench.plan, "--torques").output["torques"], {}
    for state, key, factor in [("at rest", "values", 0.0), ("in motion", "dynamic", 1.0)]:
        states = zip(waypoints, factor * velocities, factor * accelerations)
        theirs = np.array([reference_torques(bench, *it) for it in states])
        results[state] = np.abs(theirs).max(), np.abs(ours[key] - theirs).max()
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="a folder that holds urdf/, with more robots than models/")
    data = parser.parse_args().data
    more = [it for it in sorted(data.glob("urdf/**/*.urdf")) if not absent_meshes(it, data / "urdf")] if data else []
    if data and not more:
        sys.exit(f"there is no complete URDF under {data / 'urdf'}")
    print_header("URDF", "Load", "State", "Greatest torque, N m", "Greatest difference, N m")
    with tempfile.TemporaryDirectory() as folder:
        for urdf in [ROOT / "models/arm-7.urdf", *more]:
            bench = Bench(urdf, Path(folder))
            results = {"bare": compare(bench, [0.0, 0.0, -9.81])}
            load(bench)
            results[f"{PAYLOAD_MASS:g} kg, slanted gravity"] = compare(bench, SLANTED_GRAVITY)
            for case, states in results.items():
                for state, (greatest, error) in states.items():
                    print_row([urdf.name, case, state, f"{greatest:.1f}", f"{error:.1e}"])
                    if not error <= TOLERANCE:
                        sys.exit(f"{urdf}: a torque {state} differs from Pinocchio's by {error}")


if __name__ == "__main__":
    main()
