"""Writes cases of other sizes, angles and frequencies, which the model was not built against.

python3 tools/accuracy/variations.py FOLDER && python3 tools/accuracy/check.py --cases FOLDER
"""

import sys
from dataclasses import replace
from pathlib import Path

from case import Grade, Radio, box, closed, star
from make_cases import BODY, ONE_EDGE, body, corner, knife, slits


def at(gigahertz: float, case: Radio) -> Radio:
    return replace(case, hertz=gigahertz * 1e9)


HOUSE = [(0.0, -6.0), (6.0, -6.0), (6.0, -2.0), (3.0, 0.0), (0.0, -2.0), (0.0, -6.0)]
SCREENS = [[(0.0, -9.0), (0.0, 0.0)], [(8.0, -9.0), (8.0, 0.3)]]
WIDE_SLITS = [[(0.0, -9.0), (0.0, -1.6)], [(0.0, -0.5), (0.0, 0.5)], [(0.0, 1.6), (0.0, 9.0)]]

CASES: dict[str, tuple[Radio, Grade]] = {
    "knife-near": (
        replace(at(0.9, knife), source=(-2, -0.5), azimuth_width=150, strip=((9, -6), (9, 5)), cells=22),
        ONE_EDGE,
    ),
    "knife-far": (replace(at(60, knife), source=(-200, -1), strip=((90, -4), (90, 2)), cells=30), ONE_EDGE),
    "corner-far": (
        replace(at(100, corner), source=(-280, 20), strip=((60, -6), (60, -3.5)), cells=25),
        ONE_EDGE,
    ),
    "corner-grazing": (
        replace(at(2.4, corner), source=(-30, 1), azimuth_width=60, strip=((15, -9), (15, 4)), cells=26),
        ONE_EDGE,
    ),
    "wide-slits": (replace(at(1.5, slits), outlines=WIDE_SLITS), Grade("edges", 0.6, 0.15, floor=0.01)),
    "screens-in-line": (
        at(1.5, body((-12, -0.5), SCREENS, ((25, -4), (25, 5)), 18)),
        Grade("edges", 1.5, 0.5),
    ),
    "roof-grazing": (at(1, body((-20, -0.2), [box(0, 8, -7, 0)], ((20, -4), (20, 4)), 16)), BODY),
    "roof-steep": (at(1, body((-8, -3), [box(0, 3, -9, 0)], ((10, -4), (10, 5)), 18)), BODY),
    "thick-wall": (at(0.9, body((-8, -1), [box(0, 0.4, -12, 0)], ((8, -4), (8, 4)), 16)), BODY),
    "pitched-roof": (at(1, body((-20, -1.5), [HOUSE], ((20, -3), (20, 5)), 16)), BODY),
    "turned-pillar": (at(2.4, body((-20, 0), [closed(star([0.4], 4, 0.3))], ((8, -3), (8, 3)), 24)), BODY),
    "pole": (at(1.5, body((-15, 0), [closed(star([0.1], 12))], ((5, -2), (5, 2)), 16)), BODY),
    "octagon": (at(2, body((-20, 0), [closed(star([1.5], 8, 0.2))], ((12, 0), (12, 6)), 12)), BODY),
    "fine-tower": (at(1, body((-25, 0), [closed(star([3], 64))], ((12, 0), (12, 8)), 16)), BODY),
}

if __name__ == "__main__":
    for name in sys.argv[2:] or CASES:
        setup, grade = CASES[name]
        setup.write(Path(sys.argv[1]), name, grade)
        print(name, flush=True)
