"""Cost, bound, gap and memory of the optimal planner on planar scenes.

A scene's `.best.json`, if it has one, is the best plan known from elsewhere.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROOT, print_header, print_row, wayproof


def judged_energy(judge: Path, scene: Path, plan: Path) -> float:
    """The energy by an outside judge, which must find no fault."""
    verdict = subprocess.run([sys.executable, judge, scene, plan], capture_output=True, text=True, check=False)
    if verdict.returncode:
        sys.exit(f"the judge refutes the plan for {scene}: {verdict.stdout}{verdict.stderr}")
    return float(json.loads(verdict.stdout)["energy"])


def measure(scene: Path, plan_file: Path, judge: Path | None, flags: list[str]) -> list[object]:
    result = wayproof("solve", scene, "-o", plan_file, *flags)
    plan, best_file = result.output, scene.with_suffix(".best.json")
    figures = ["-"] * 4
    if plan["cost"] is not None:
        figures[:3] = f"{plan['cost']:.4f}", f"{plan['lower_bound']:.4f}", f"{plan['gap']:.2%}"
        if judge and abs(judged_energy(judge, scene, plan_file) / plan["cost"] - 1) > 1e-3:
            sys.exit(f"the judge's cost differs for {scene}")
        if judge and best_file.exists():
            best = judged_energy(judge, scene, best_file)
            if plan["lower_bound"] > best:
                sys.exit(f"the bound for {scene} is above a known plan")
            figures[3] = f"{plan['cost'] / best - 1:+.2%}"
    stats = plan["stats"]
    return [
        scene.stem,
        plan["status"],
        *figures,
        f"{stats['seconds']:.2f}",
        stats["nodes"],
        round(result.peak_megabytes),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `wayproof solve`, as --flag=value.")
    parser.add_argument("scenes", nargs="*", type=Path, default=sorted((ROOT / "scenes").glob("*.toml")))
    parser.add_argument("--judge", type=Path, help="a script that takes a scene and a plan, and prints `energy`")
    arguments, flags = parser.parse_known_args()
    print_header("Scene", "Status", "Cost", "Bound", "Gap", "Against best known", "Seconds", "Nodes", "MB")
    with tempfile.TemporaryDirectory() as folder:
        for scene in arguments.scenes:
            print_row(measure(scene, Path(folder, "plan.json"), arguments.judge, flags))


if __name__ == "__main__":
    main()
