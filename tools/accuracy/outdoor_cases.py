"""The groups `lossy`, `rows`, `solid` and `ground`, which make_cases.py writes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from case import FAR, Grade, box, star
from outdoors import Dome, Lossy, Screens, Terrain, panel, turned


def rows(first: float, pitch: float, tops: list[float]) -> list:
    return [(first + pitch * i, [panel(-FAR, FAR, -FAR, top)]) for i, top in enumerate(tops)]


def skyline(x: float, steps: list[float], tops: list[float]) -> tuple:
    bounds = [-FAR, *steps, FAR]
    return x, [panel(a, b, -FAR, top) for (a, b), top in zip(pairwise(bounds), tops, strict=True)]


def hills(length: float, step: float, humps: list[tuple[float, float, float]]) -> np.ndarray:
    """Gaussian humps, each its place, height and half width."""
    x = np.arange(0, length + step, step)
    return np.column_stack([x, sum(h * np.exp(-(((x - at) / w) ** 2)) for at, h, w in humps)])


def rolling(length: float, relief: float, seed: int) -> np.ndarray:
    """Random land with a point every 50 m, on an earth of 4/3 the radius."""
    x, random = np.arange(0, length + 50, 50), np.random.default_rng(seed)
    z = sum(np.sin(2 * np.pi * n * x / length + random.uniform(0, 7)) / n**1.3 for n in range(1, len(x) // 3))
    return np.column_stack([x, relief * z / np.ptp(z) - x * x / (2 * 8.495e6)])


def lossy(hertz: float, source: tuple, outlines: list, strip: tuple, cells: int) -> Lossy:
    return Lossy(hertz, source, (0, source[1], 0), 120, outlines, strip, cells, samples=4_000_000)


LOSSY, ROWS, SOLID, GROUND = (Grade(group, 1.5, 0.5) for group in ("lossy", "rows", "solid", "ground"))
LAND, ROUND = Grade("ground", 3.0, 1.0), Grade("solid", 2.5, 1.0)
HUMPS: list[tuple[float, float, float]] = [(1200, 35, 350), (2700, 45, 450)]
LEVEL = np.array([[0.0, 0.0], [3200.0, 0.0]])

CASES: dict[str, tuple[Lossy | Screens | Dome | Terrain, Grade]] = {
    "concrete-corner": (lossy(1e9, (-16, 5), [box(-6, 0, -6, 0)], ((6, -8), (6, 4)), 24), LOSSY),
    "concrete-roof": (lossy(1e9, (-15, -1.5), [box(0, 6, -7, 0)], ((26, -5), (26, 7)), 24), LOSSY),
    "brick-doorway": (
        replace(
            lossy(
                2.4e9,
                (-6, 0.8),
                [box(-0.06, 0.06, 0.45, 3), box(-0.06, 0.06, -3, -0.45)],
                ((4, -3), (4, 3)),
                24,
            ),
            permittivity=3.91,
            conductivity=0.12,
            thickness=0.12,
            sheets=[[(0, 0.45), (0, 3)], [(0, -3), (0, -0.45)]],
        ),
        LOSSY,
    ),
    "level-rows": (Screens(0.9e9, (0, 0, 0.01), (280, 0, -1), (8, 12), (1, 12), rows(40, 40, [0] * 6)), ROWS),
    "rows-from-above": (
        Screens(0.9e9, (0, 0, 5), (500, 0, -1), (8, 12), (1, 12), rows(100, 40, [0] * 10)),
        ROWS,
    ),
    "uneven-rows": (
        Screens(
            1.8e9,
            (0, 0, 1),
            (300, 0, -1),
            (6, 8),
            (1, 12),
            rows(60, 30, [0.3, -0.9, 1.1, 0, -1.4, 0.7, 0.2, -0.5]),
        ),
        ROWS,
    ),
    "billboard": (
        Screens(1e9, (0, 0, 0), (100, 2, 1.5), (8, 7), (8, 7), [(60, [panel(-3, 3, -2, 2)])]),
        SOLID,
    ),
    "roof-corner": (
        Screens(1e9, (0, 0, 0), (100, -2, -2), (10, 10), (8, 8), [(60, [panel(-FAR, 0, -FAR, 0)])]),
        SOLID,
    ),
    "crossed-edges": (
        Screens(
            1e9,
            (0, 0, 0),
            (120, 0, -2),
            (10, 10),
            (8, 8),
            [(40, [panel(-FAR, FAR, -FAR, 0.5)]), (80, [turned(panel(-FAR, FAR, -FAR, 0.5), 35)])],
        ),
        SOLID,
    ),
    "skyline": (
        Screens(
            1e9,
            (0, 0, 2),
            (200, 0, -1),
            (16, 8),
            (8, 6),
            [
                skyline(70, [-7, 1, 9], [0, 3, 0.5, 2]),
                skyline(110, [-4, 6], [2, -0.5, 1.5]),
                skyline(150, [-9, -1, 5], [-1, 1, 2.5, 0]),
            ],
        ),
        SOLID,
    ),
    "disc": (Screens(1e9, (0, 0, 0), (100, 2.5, 0), (7, 1), (14, 1), [(60, [star([3], 32)])]), SOLID),
    "dome": (Dome(1e9, (-600, 0, 0), (12, 2, 2), (5, 5), (8, 8), 3, 48), ROUND),
    "level-ground": (Terrain(0.9e9, LEVEL, 10, (100, 3100), 30, ground=(15, 0.035)), GROUND),
    "two-hills": (Terrain(0.45e9, hills(4200, 30, HUMPS), 30, (200, 4100), 39), LAND),
    "gridded-hills": (Terrain(0.45e9, hills(4200, 30, HUMPS), 30, (200, 4100), 39, grid=30), LAND),
    "rolling-150mhz": (Terrain(0.15e9, rolling(8000, 45, 1), 12, (400, 7900), 50, above=2), LAND),
    "rolling-900mhz": (Terrain(0.9e9, rolling(6000, 35, 2), 15, (400, 5900), 55, above=2), LAND),
}
