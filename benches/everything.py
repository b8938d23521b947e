"""Runs the benchmarks of gap and speed one after another. It takes about forty minutes."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from harness import ROOT, binary, planar_scenes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="the folder that holds mbm/; without it that part is skipped")
    data = parser.parse_args().data
    two_links = [scene for scene in planar_scenes() if scene.stem.endswith("-2")]
    others = [scene for scene in planar_scenes() if scene not in two_links]
    parts: dict[str, list[object]] = {
        "Time to each gap": ["gaps"],
        "Against SCIP and HiGHS, two links": ["rivals", *two_links],
        "Against SCIP and HiGHS, other scenes": ["rivals", *others, "--steps=4"],
        **({"MotionBenchMaker": ["moveit", data, "--first"]} if data else {}),
        **({"Cycle time": ["cycle_time", data, "--time-limit=1"]} if data else {}),
        "Against Ruckig": ["least_time"],
        **({"Point clouds": ["clouds", data]} if data else {}),
        "Scaling": ["scaling"],
        "Random scenes": ["soundness"],
        "Deadlines and memory": ["limits"],
    }
    commands = {
        title: [sys.executable, str(ROOT / f"benches/{script}.py"), *map(str, arguments)]
        for title, (script, *arguments) in parts.items()
    }
    commands["Planted plans"] = ["cargo", "bench", "--manifest-path", str(ROOT / "Cargo.toml"), "--bench", "planted"]
    environment, failed = os.environ | {"WAYPROOF": binary()}, []
    for title, command in commands.items():
        print(f"\n## {title}\n", flush=True)
        if subprocess.run(command, env=environment, check=False).returncode:
            failed.append(title)
    if failed:
        sys.exit(f"failed: {'; '.join(failed)}")


if __name__ == "__main__":
    main()
