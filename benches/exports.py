"""Checks exported models against HiGHS, SCIP, GLPK and CBC, and exits 1 if any disagrees."""

import argparse
import re
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import highspy
import pyscipopt

from harness import ROOT, print_header, print_row, wayproof

GAP = 1e-3
FORMS, DIALECTS = ("miqcp", "milp"), ("lp", "mps")
SOLVED = (("post-2", 3), ("swing-2", 3), ("rover", 8), ("manipulation/pick-place", 3))


def scip_model(path: Path) -> pyscipopt.Model:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/gap", GAP)
    return model


def highs_model(path: Path) -> highspy.Highs:
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("mip_rel_gap", GAP)
    if model.readModel(str(path)) != highspy.HighsStatus.kOk:
        sys.exit(f"HiGHS does not read {path} cleanly")
    return model


def run_for(pattern: str, *command: object) -> float:
    """The number that `pattern` finds in a command's output."""
    output = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
    found = re.search(pattern, output)
    if not found or re.search(r"\b[1-9]\d* errors|###", output):
        sys.exit(f"{command} printed:\n{output}")
    return float(found[1])


def check_reading(scene: Path, folder: Path) -> None:
    for form, dialect in product(FORMS, DIALECTS):
        path = folder / f"model.{dialect}"
        size = wayproof("export", scene, "-o", path, "--form", form).output
        counts = [scip_model(path).getNIntVars() + scip_model(path).getNBinVars() - size["binaries"]]
        if form == "milp":
            flag = {"lp": "--lp", "mps": "--freemps"}[dialect]
            counts.append(highs_model(path).getNumCol() - size["variables"])
            counts.append(run_for(r"(\d+) columns", "glpsol", flag, path, "--check") - size["variables"])
            counts.append(
                run_for(r"has \d+ rows, (\d+) columns", "cbc", path, "-presolve", "off", "-statistics")
                - size["variables"]
            )
        if any(counts):
            sys.exit(f"a solver misreads the {form} form of {scene} as {dialect}: {counts}")
    print(f"{scene.stem}: read by every solver", flush=True)


def outside_optima(path: Path, form: str) -> list[float]:
    scip = scip_model(path)
    scip.optimize()
    if form == "miqcp":
        return [scip.getObjVal()]
    highs = highs_model(path)
    highs.run()
    return [
        scip.getObjVal(),
        highs.getObjectiveValue(),
        run_for(r"Objective value: +(\S+)", "cbc", path, "-ratio", GAP, "-solve"),
    ]


def compare_optima(name: str, steps: int, form: str, folder: Path) -> None:
    scene, flags = ROOT / f"scenes/{name}.toml", ["--form", form, "--steps", steps]
    ours = wayproof(
        "export", scene, "-o", folder / "model.lp", *flags, "--solve", "--gap", GAP, "--time-limit", 60
    ).output
    wayproof("export", scene, "-o", folder / "model.mps", *flags)
    theirs = [value for dialect in DIALECTS for value in outside_optima(folder / f"model.{dialect}", form)]
    figures = (f"{value:.5f}" for value in (ours["lower_bound"], ours["cost"], min(theirs), max(theirs)))
    print_row([name, steps, form, *figures, f"{ours['stats']['seconds']:.2f}"])
    low, high = ours["lower_bound"] * (1 - 1e-4), ours["cost"] * (1 + GAP + 1e-4)
    if ours["status"] != "optimal" or not all(low <= value <= high for value in theirs):
        sys.exit(f"the optima disagree: {ours} against {theirs}")


def check_round_trip(folder: Path, judge: Path | None) -> None:
    scene, path, solution, plan = (
        ROOT / "scenes/post-2.toml",
        folder / "model.lp",
        folder / "scip.sol",
        folder / "plan.json",
    )
    wayproof("export", scene, "-o", path, "--steps", 3)
    model = scip_model(path)
    model.optimize()
    model.writeBestSol(str(solution))
    cost = wayproof("solve", scene, "--warm-start", solution, "--first", "-o", plan).output["cost"]
    if judge:
        subprocess.run([sys.executable, judge, scene, plan], check=True)
    print(f"\nSCIP's solution of post-2 came back as a verified plan of cost {cost:.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", type=Path, default=sorted((ROOT / "scenes").glob("*.toml")))
    parser.add_argument("--judge", type=Path, help="a script that takes a scene and a plan, and exits 1 on a fault")
    arguments = parser.parse_args()
    subprocess.run(["sh", ROOT / "scripts/setup.sh", "solvers"], check=True)
    with tempfile.TemporaryDirectory() as name:
        for scene in arguments.scenes:
            check_reading(scene, Path(name))
        print_header(
            "Scene", "Steps", "Form", "Our bound", "Our cost", "Least outside", "Greatest outside", "Our seconds"
        )
        for (scene_name, steps), form in product(SOLVED, FORMS):
            compare_optima(scene_name, steps, form, Path(name))
        check_round_trip(Path(name), arguments.judge)


if __name__ == "__main__":
    main()
