"""Seeded planar scenes for the benchmarks."""

import json
import math
import random
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

Scene = dict[str, Any]
Point = tuple[float, float]
REACH = 2.0


def saved(scene: Scene, folder: Path, name: str = "scene") -> Path:
    path = folder / f"{name}.json"
    path.write_text(json.dumps(scene))
    return path


def polar(distance: float, angle: float, origin: Point = (0, 0)) -> Point:
    return origin[0] + distance * math.cos(angle), origin[1] + distance * math.sin(angle)


def joint_positions(lengths: list[float], angles: list[float]) -> list[Point]:
    points: list[Point] = [(0, 0)]
    for length, heading in zip(lengths, accumulate(angles)):
        points.append(polar(length, heading, points[-1]))
    return points


def points_along(lengths: list[float], angles: list[float]) -> list[Point]:
    ends = joint_positions(lengths, angles)
    return [(a[0] + (b[0] - a[0]) * i / 20, a[1] + (b[1] - a[1]) * i / 20) for a, b in pairwise(ends) for i in range(21)]


def pegs(links: int, obstacles: int, seed: int) -> Scene:
    """An arm must fold to swing past pegs. They cover the same area however many they are."""
    chance, radius = random.Random(seed), 0.25 / math.sqrt(obstacles)
    centers = [polar(chance.uniform(1.45, 2.1), chance.uniform(0.3, 2.3)) for _ in range(obstacles)]
    arm = {"kind": "planar-arm", "lengths": [REACH / links] * links, "limits": [[-1.5, 3.3]] + [[-2.6, 2.6]] * (links - 1)}
    ends = {"start": [0.0] * links, "goal": {"joints": [2.6] + [0.0] * (links - 1)}}
    circles = [{"circle": {"center": center, "radius": radius}} for center in centers]
    return {"format": 1, "robots": [arm | ends], "obstacles": circles}


def any_obstacle(chance: random.Random, center: Point, size: float) -> dict[str, Any]:
    turn, kind = chance.uniform(0, math.tau), chance.randrange(3)
    if kind == 0:
        return {"circle": {"center": center, "radius": size}}
    if kind == 1:
        return {"polygon": [polar(size, turn + angle, center) for angle in (-0.02, 0.02, math.pi - 0.02, math.pi + 0.02)]}
    count = chance.randint(3, 7)
    return {"polygon": [polar(size * chance.uniform(0.3, 1), turn + math.tau * i / count, center) for i in range(count)]}


def any_scene(seed: int) -> Scene:
    """Two to four links, circles, thin walls and stars, either kind of goal, and any objective."""
    chance = random.Random(seed)
    links = chance.choice((2, 2, 2, 3, 3, 4))
    lengths = [chance.uniform(0.6, 1.4) * REACH / links for _ in range(links)]
    start, goal = ([chance.uniform(-2.2, 2.2)] + [chance.uniform(-1.5, 1.5) for _ in lengths[1:]] for _ in range(2))
    taken = points_along(lengths, start) + points_along(lengths, goal)
    arm = {
        "kind": "planar-arm",
        "lengths": lengths,
        "masses": [chance.uniform(0.2, 3) for _ in lengths],
        "radius": chance.choice((0, 0.03)),
        "limits": [chance.choice(("free", [-2.7, 2.8], [-2.7, 2.8])) for _ in lengths],
        "start": start,
        "goal": chance.choice(({"joints": goal}, {"tip": joint_positions(lengths, goal)[-1]})),
    }
    discs = [(polar(chance.uniform(1.0, 2.0), chance.uniform(-3, 3)), chance.uniform(0.1, 0.5)) for _ in range(chance.randint(2, 7))]
    clear = [(center, size) for center, size in discs if all(math.dist(center, it) > size + 0.08 for it in taken)]
    motion: dict[str, Any] = {"objective": chance.choice(("energy", "energy", "length", "time")), "clearance": chance.choice((0, 0.02))}
    if motion["objective"] == "time" or chance.random() < 0.2:
        motion["max_speed"] = chance.uniform(4, 9)
    return {"format": 1, "robots": [arm], "obstacles": [any_obstacle(chance, *disc) for disc in clear], "motion": motion}
