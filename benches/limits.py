"""How far each planner overruns `--time-limit`, by the clock of the whole command, and the memory of a long solve."""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

from generated import pegs, saved
from harness import ROOT, binary, print_header, print_row, wayproof

LIMITS = (0.05, 0.3, 1.0)
STATIC = ("vdp/corridor-swap", "vdp/spatial-16")
SCENES = {
    "optimal": (*STATIC, "blade-2", "spatial/shelf-6", "manipulation/two-disks", "constrained/pitcher", "dynamic/conveyor"),
    "milp": (*STATIC, "blade-2"),
    "vdp": STATIC,
    "pvdp": (*STATIC, "manipulation/two-fingers"),
    "cbirrt": (*STATIC, "constrained/maze"),
    "reactive": (*STATIC, "dynamic/maintenance"),
}


def overrun(planner: str, scene: Path, limit: float) -> float:
    command = [binary(), "solve", str(scene), f"--planner={planner}", f"--time-limit={limit}", "--gap=0"]
    began = time.perf_counter()
    if subprocess.run(command, capture_output=True, check=False).returncode not in (0, 3):
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - began - limit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", type=float, default=600, metavar="SECONDS", help="of the long solve; 0 skips it")
    arguments = parser.parse_args()
    print_header("Planner", "Runs", "Worst overrun, ms", "On", "With a limit of")
    with tempfile.TemporaryDirectory() as folder:
        crowded = saved(pegs(12, 1000, 0), Path(folder), "pegs-12-1000")
        for planner, names in SCENES.items():
            scenes = [crowded, *(ROOT / f"scenes/{name}.toml" for name in names)]
            runs = [(overrun(planner, scene, limit), scene.stem, limit) for scene in scenes for limit in LIMITS]
            worst, name, limit = max(runs)
            print_row([planner, len(runs), round(1000 * worst), name, f"{limit:g} s"])
    if arguments.long:
        result = wayproof("solve", ROOT / "scenes/two-posts-3.toml", "--gap=0", "--time-limit", arguments.long)
        stats, gap = result.output["stats"], result.output["gap"]
        print(f"\ntwo-posts-3: {stats['seconds']:.2f} s, {stats['nodes']} nodes, gap {gap:.2%}, {result.peak_megabytes:.0f} MB")


if __name__ == "__main__":
    main()
