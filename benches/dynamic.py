"""The reactive planner on the dynamic scenes, and the optimal planner on the crossing."""

import tempfile
from pathlib import Path

from harness import ROOT, print_header, print_row, wayproof

SCENES = ROOT / "scenes/dynamic"


def main() -> None:
    print_header("Scene", "Passes check", "Steps", "Seconds", "Steps a second", "Peak MB")
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.json"
        for scene in sorted(SCENES.glob("*.toml")):
            result = wayproof("solve", scene, "--planner=reactive", "--time-limit=60", "-o", plan)
            is_valid = result.output["cost"] is not None and wayproof("check", scene, plan).output["valid"]
            steps, seconds = (result.output["stats"][key] for key in ("iterations", "seconds"))
            rate, memory = round(steps / seconds), round(result.peak_megabytes)
            print_row([scene.stem, "yes" if is_valid else "no", steps, f"{seconds:.2f}", rate, memory])
    best = wayproof("solve", SCENES / "crossing.toml", "--time-limit=60").output
    print(f"\ncrossing, optimal: cost {best['cost']:.4f}, gap {best['gap']:.2%} after {best['stats']['seconds']:.1f} s")


if __name__ == "__main__":
    main()
