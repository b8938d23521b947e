"""The gap that each node solver reaches in the same time, for each objective."""

import tempfile
from pathlib import Path

from harness import ROOT, print_header, print_row, wayproof

SECONDS = 2
SOLVERS = ("clarabel", "highs")


def main() -> None:
    print_header("Scene", "Objective", *(f"Gap with {solver}" for solver in SOLVERS))
    with tempfile.TemporaryDirectory() as folder:
        scene = Path(folder, "scene.toml")
        scene.write_text((ROOT / "scenes/post-3.toml").read_text() + "\n[motion]\nmax_speed = 20\n")
        for objective in ("energy", "time", "length"):
            flags = ["--objective", objective, "--time-limit", SECONDS, "--gap", 0]
            gaps = [wayproof("solve", scene, *flags, "--solver", solver).output["gap"] for solver in SOLVERS]
            print_row(["post-3", objective, *(f"{gap:.1%}" for gap in gaps)])


if __name__ == "__main__":
    main()
