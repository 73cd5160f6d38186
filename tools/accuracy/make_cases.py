"""Regenerates the exact and full-wave accuracy cases (needs numpy and scipy)."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

import bench_cases
import outdoor_cases
from case import FAR, Grade, Optical, Radio, box, closed, star
from moments import Outline

FOLDER = Path(__file__).resolve().parents[2] / "tests" / "accuracy"

KNIFE: Outline = [(0, -FAR), (0, 0)]
CORNER: Outline = [(-FAR, 0), (0, 0), (0, -FAR)]
SLITS: list[Outline] = [[(0, -9), (0, -1)], [(0, -0.3), (0, 0.3)], [(0, 1), (0, 9)]]
SOLID: list[Outline] = [[(0, -9), (0, 9)]]
REFLECTORS: list[Outline] = [[(20, 1.8), (22, 6)], [(20, -1.8), (22, -6)]]

knife = Radio(3.5e9, (-50, 0), (0, 0, 0), 30, [KNIFE], ((50, -40), (50, 10)), 50, exact_wedge=2)
corner = Radio(28e9, (-20, 5), (0, 0, 0), 24, [CORNER], ((10, -9), (10, -1)), 40, exact_wedge=1.5)
slits = Radio(3e9, (-30, 0), (0, 0, 0), 18, SLITS, ((70, -28), (70, 28)), 64, unlit=SOLID)


class Setup(Protocol):
    def write(self, root: Path, name: str, grade: Grade) -> None: ...


def body(source: tuple[float, float], outlines: list, strip: tuple, cells: int) -> Radio:
    return Radio(3e9, source, (0, source[1], 0), 120, outlines, strip, cells, samples=40_000_000)


def rectangle(*bounds: float) -> np.ndarray:
    return np.array(box(*bounds)[:-1])


ONE_EDGE = Grade("edges", 0.5, 0.15)
BODY = Grade("bodies", 2.5, 1.0)
FAR_FIELD = Grade("optics", 0.7, 0.3, floor=2e-3)

CASES: dict[str, tuple[Setup, Grade]] = {
    "knife-edge": (knife, ONE_EDGE),
    "knife-edge-utm": (replace(knife, offset=(691_000.25, 5_334_000.75, 520)), ONE_EDGE),
    "corner": (corner, ONE_EDGE),
    "corner-tessellated": (replace(corner, tessellated=True), ONE_EDGE),
    "corner-oblique": (replace(corner, aim=(0, 0, 14), strip_z=21.3), ONE_EDGE),
    "mirror-then-edge": (
        replace(
            knife,
            source=(-30, 20),
            aim=(-30, 0, 0),
            image_source=(-50, 0),
            outlines=[KNIFE, [(-45, 15), (-15, -15)]],
        ),
        ONE_EDGE,
    ),
    "edge-then-mirror": (
        Radio(
            3e9, (-15, 0), (0, -3.4, 0), 64, [[(0, -9), (0, 0)], [(7, -7), (19, 5)]], ((8, 22), (17, 22)), 18
        ),
        Grade("edges", 0.7, 0.2),
    ),
    "double-slit": (slits, Grade("edges", 0.6, 0.15, floor=0.01)),
    "slits-and-reflectors": (
        replace(slits, outlines=SLITS + REFLECTORS, unlit=SOLID + REFLECTORS),
        Grade("edges", 2.5, 1.0, floor=0.01),
    ),
    "two-screens": (
        body((-12, -2), [[(0, -9), (0, 0)], [(15, -9), (15, -1)]], ((30, -5.5), (30, 8.5)), 28),
        Grade("edges", 1.5, 0.5),
    ),
    "lit-roof": (body((-15, 2.5), [box(0, 6, -7, 0)], ((16, -5), (16, 4)), 18), Grade("edges", 1.2, 0.5)),
    "roof": (body((-15, -1.5), [box(0, 6, -7, 0)], ((26, -5), (26, 7)), 24), BODY),
    "thin-wall": (body((-8, -1.5), [box(0, 0.1, -9, 0)], ((8, -4), (8, 4)), 16), BODY),
    "pillar": (body((-30, 0), [box(0, 0.4, -0.2, 0.2)], ((10, -4), (10, 4)), 32), BODY),
    "round-tower": (body((-30, 0), [closed(star([2], 32, 0.06))], ((15, 0), (15, 8)), 16), BODY),
    "pinhole": (Optical(532e-9, [star([25e-6], 48)], 0.05, 0.004), FAR_FIELD),
    "star": (Optical(633e-9, [star([40e-6, 16e-6], 5, 0.3)], 0.05, 0.006), FAR_FIELD),
    "young": (
        Optical(450e-9, [rectangle(x - 5e-6, x + 5e-6, -25e-6, 25e-6) for x in (-15e-6, 15e-6)], 0.05, 0.005),
        FAR_FIELD,
    ),
    "near-field-square": (
        Optical(532e-9, [rectangle(-2e-4, 2e-4, -2e-4, 2e-4)], 0.04, 0.001),
        Grade("optics", 1.5, 0.5, floor=0.01),
    ),
    **outdoor_cases.CASES,
    **bench_cases.CASES,
}


def present(folder: Path) -> list[str]:
    """The cases that `folder` holds. A case that tells polarisations apart has a folder for each."""
    return [name for name in CASES if (folder / name).is_dir() or (folder / f"{name}-h").is_dir()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Known cases: " + ", ".join(CASES))
    parser.add_argument("names", nargs="*", help="cases to write (default: those already in the folder)")
    parser.add_argument("--cases", type=Path, default=FOLDER, help="the folder to write to")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in CASES]:
        parser.error(f"unknown case {unknown[0]}; --help lists the known ones")
    for name in args.names or present(args.cases):
        setup, grade = CASES[name]
        setup.write(args.cases, name, grade)
        print(name, flush=True)


if __name__ == "__main__":
    main()
