"""Writes other experiments of an optics bench, and the same ones at other sizes.

python3 tools/accuracy/bench_variations.py FOLDER && python3 tools/accuracy/check.py --cases FOLDER
"""

import sys
from pathlib import Path

import numpy as np
from scipy.special import fresnel

import aperture
import bench_cases as b
from bench_cases import GLASS, PANE, WAVELENGTH, Bench, K, part, sheet
from case import box, star


def marched(field: np.ndarray, before: np.ndarray, after: np.ndarray, distance: float) -> np.ndarray:
    """Fresnel's integral along one axis, from even steps."""
    kernel = np.exp(0.5j * K * (after[:, None] - before) ** 2 / distance)
    return kernel @ field * (before[1] - before[0]) / np.sqrt(1j * WAVELENGTH * distance)


def steps(low: float, high: float, count: int = 3000) -> np.ndarray:
    return low + (high - low) * (np.arange(count) + 0.5) / count


def opening(x0: float, x1: float, y0: float, y1: float, z: float = 0) -> str:
    return b.screen([np.array(box(x0, x1, y0, y1)[:-1])], position=[0, 0, z])


def slit_field(half: float, x: np.ndarray, distance: float) -> np.ndarray:
    sines, cosines = fresnel(np.array([-half - x, half - x]) * np.sqrt(2 / (WAVELENGTH * distance)))
    return np.diff(cosines + 1j * sines, axis=0)[0] / np.sqrt(2j)


def beam_field(waist: float, x: np.ndarray, distance: float) -> np.ndarray:
    """A Gaussian beam's factor along one axis."""
    growth = 1 + 1j * distance * WAVELENGTH / (np.pi * waist**2)
    return np.exp(-(x**2) / (waist**2 * growth)) / np.sqrt(growth)


def spreading(radius: float, distance: float) -> Bench:
    width = 3 * WAVELENGTH * distance / radius + 2 * radius
    return Bench(
        b.laser(radius),
        lambda p: abs(aperture.field(K, [star([radius], 96)], distance + 0.01, p)) ** 2,
        [0, 0, distance],
        (width, width / 32),
        (32, 1),
    )


def cut_gaussian(waist: float, distance: float) -> Bench:
    """A razor covers half of it."""
    x = steps(0, 4 * waist)
    width = 4 * np.hypot(waist, 2 * WAVELENGTH * distance / (np.pi * waist))
    return Bench(
        sheet("black", position=[-0.01, 0, 0]) + b.gaussian(waist),
        lambda p: (
            abs(
                marched(beam_field(waist, x, 0.01), x, p[:, 0], distance)
                * beam_field(waist, p[:, 1], distance)
            )
            ** 2
        ),
        [0, 0, distance],
        (float(width), waist),
        (32, 1),
    )


def two_squares(first: float, second: float, gap: float, distance: float) -> Bench:
    x = steps(-second, second)
    width = 4 * WAVELENGTH * distance / second + 2 * second

    def along(places: np.ndarray) -> np.ndarray:
        return marched(slit_field(first, x, gap), x, places, distance)

    return Bench(
        opening(-first, first, -first, first)
        + opening(-second, second, -second, second, gap)
        + b.laser(2 * first),
        lambda p: abs(along(p[:, 0]) * along(p[:, 1])) ** 2,
        [0, 0, gap + distance],
        (width, width / 8),
        (32, 1),
    )


def spatial_filter(half: float) -> Bench:
    """A square is imaged by two lenses, through a square hole at their shared focus."""
    focus, side = 0.1, 3e-4
    inside = 1e-4 + 1e-3 / 1.5
    first, x = focus - inside, steps(-half, half)
    middle = first + 0.0011 + focus
    spectrum = 2 * side * np.sinc(2 * side * x / (WAVELENGTH * focus))

    def along(places: np.ndarray) -> np.ndarray:
        return np.exp(-1j * K * places[:, None] * x / focus) @ spectrum * (x[1] - x[0]) / (WAVELENGTH * focus)

    return Bench(
        opening(-side, side, -side, side)
        + b.plano_convex(focus, first)
        + opening(-half, half, -half, half, middle)
        + b.plano_convex(focus, middle + first)
        + b.laser(2 * side),
        lambda p: 0.96**4 * abs(along(p[:, 0]) * along(p[:, 1])) ** 2,
        [0, 0, 2 * middle],
        (4 * side, side),
        (32, 1),
    )


def defocused(focus: float, stop: float, distance: float) -> Bench:
    """A lens makes the pattern that its stop would give at another distance, scaled."""
    zoom = 1 - distance / focus
    width = 3 * stop * abs(zoom) + 2 * WAVELENGTH * distance / stop
    return Bench(
        b.screen([star([stop], 48)]) + b.plano_convex(focus) + b.laser(1.4 * stop),
        lambda p: abs(0.96 / zoom * aperture.field(K, [star([stop], 48)], distance / zoom, p / zoom)) ** 2,
        [0, 0, 0.0011 + distance],
        (width, width / 32),
        (32, 1),
    )


def concave_mirror(focus: float, radius: float, tilt: float) -> Bench:
    r = np.linspace(0, 0.004, 41)
    profile = np.column_stack([r, np.sqrt(4 * focus**2 - r * r) - 2 * focus]).round(14).tolist()
    width = 3.8 * WAVELENGTH * focus / radius
    sine, cosine = float(np.sin(2 * tilt)), float(np.cos(2 * tilt))
    return Bench(
        part(shape="lathe", profile=profile, rotation=[0, tilt, 0], material="mirror") + b.laser(radius),
        lambda p: b.airy(radius, focus, p),
        [-focus * sine, 0, -focus * cosine],
        (width, width),
        (15, 15),
        right=(cosine, 0, -sine),
    )


def michelson_rings(longer: float) -> Bench:
    light = {"spread": "60mrad", "core": "59mrad", "wavelength": "532nm", "polarization": [0, 1, 0]}

    def irradiance(p: np.ndarray) -> np.ndarray:
        lengths = np.hypot(np.array([[0.2], [0.2 + 2 * longer]]), np.hypot(*p.T))
        return b.pane_share() * abs((np.exp(1j * K * lengths) / lengths).sum(0)) ** 2

    return Bench(
        b.arms(0, longer)
        + part("light", type="spot", position=[0, 0, -0.05], look_at=[0, 0, 0], intensity=1, **light),
        irradiance,
        [0.05, 0, 0],
        (0.006, 0.006),
        (31, 31),
        right=(0, 0, 1),
    )


def mach_zehnder(thickness: float) -> Bench:
    """A plate stands in one arm, and a mirror of the other is tilted."""
    tilt, turn = 4e-4, float(np.pi / 4)
    passed = b.etalon(thickness) * np.exp(-1j * K * thickness)
    lead = 2 * tilt**2 * 0.1
    return Bench(
        sheet(PANE, rotation=[0, -turn, 0])
        + sheet("mirror", position=[0, 0, 0.05], rotation=[0, -turn + tilt, 0])
        + sheet("mirror", position=[0.05, 0, 0], rotation=[0, -turn, 0])
        + sheet(PANE, position=[0.05, 0, 0.05], rotation=[0, -turn, 0])
        + part(shape="box", size=[0.01, 0.01, thickness], position=[0.05, 0, 0.025], material=GLASS)
        + b.laser(0.003, -0.05, polarization=[0, 1, 0]),
        lambda p: b.pane_share() * abs(passed + np.exp(-1j * K * (2 * tilt * p[:, 0] + lead))) ** 2,
        [0.05, 0, 0.1],
        (0.002, 0.002),
        (48, 1),
    )


def newtons_rings(radius: float) -> Bench:
    """The light that the two faces of a weak lens send back."""
    r = np.linspace(0.004, 0, 41)
    top = 0.001 - radius + np.sqrt(radius**2 - r * r)
    profile = [[0, 0], [0.004, 0], *np.column_stack([r, top]).round(15).tolist()]

    def irradiance(p: np.ndarray) -> np.ndarray:
        echo = np.exp(3j * K * (0.001 - (p * p).sum(1) / (2 * radius)))
        return abs(0.2 * (echo - 1) / (1 - 0.04 * echo)) ** 2

    return Bench(
        part(shape="lathe", profile=profile, material=GLASS) + b.laser(0.003, -0.001),
        irradiance,
        [0, 0, -0.002],
        (0.004, 0.004),
        (31, 31),
    )


def eraser() -> Bench:
    """A polariser at 45 degrees behind crossed ones. Unpolarised light has no fringes to restore."""
    bench = b.polarisers(90, 0.001)
    analyser = sheet('{ type = "polarizer", axis = [1, 1, 0] }', position=[0, 0, 0.05])
    restored = b.slits("", lambda left, right: abs(left + right) ** 2 / 4)
    parts = bench.parts.replace("irradiance = 1", "irradiance = 1\npolarization = [1, 1, 0]")
    return Bench(parts + analyser, restored.irradiance, bench.center, bench.size, bench.resolution)


def talbot(count: int, period: float) -> Bench:
    """Many slits, at the distance at which they are imaged."""
    middles, distance = (np.arange(count) - (count - 1) / 2) * period, 2 * period**2 / WAVELENGTH
    holes = [np.array(box(x - period / 4, x + period / 4, -1e-3, 1e-3)[:-1]) for x in middles]

    def irradiance(p: np.ndarray) -> np.ndarray:
        across = np.sum([slit_field(period / 4, p[:, 0] - x, distance) for x in middles], axis=0)
        return abs(across * slit_field(1e-3, p[:, 1], distance)) ** 2

    parts = b.screen(holes) + b.laser(count * period)
    return Bench(parts, irradiance, [0, 0, distance], (4 * period, 2e-4), (40, 1))


CASES = {
    "slide-before": b.on_glass(0.003, -0.002),
    "slide-touching": b.on_glass(0.001, 0.0005),
    "slide-far": b.on_glass(0.005, 0.1),
    "plate-behind": b.plate_over_one(10.5 * WAVELENGTH, 1e-4),
    "plate-further": b.plate_over_one(41 * WAVELENGTH, 2e-3, 3e-4),
    "plate-thick": b.plate_over_one(1e-3, -1e-3),
    "plate-thick-behind": b.plate_over_one(1.5e-4, 1e-3, 4e-4),
    "polarisers-45": b.polarisers(45, 0.002),
    "polarisers-before": b.polarisers(60, -0.001),
    "polarisers-parallel": b.polarisers(0, 1e-4),
    "eraser": eraser(),
    "lloyd-low": b.lloyd(1e-4),
    "lloyd-high": b.lloyd(6e-4),
    "lloyd-wide": b.lloyd(5e-4, 0.3),
    "michelson-flat": b.michelson(0, 1e-7),
    "michelson-fine": b.michelson(1.2e-3),
    "michelson-long": b.michelson(3e-4, 0.25),
    "michelson-faded": b.michelson(5e-4, 2e-3, 1e-10),
    "michelson-led": b.michelson(1e-4, 0, 2e-9),
    "michelson-rings": michelson_rings(0.005),
    "mach-zehnder": mach_zehnder(1.00013e-3),
    "newtons-rings": newtons_rings(4),
    "lens-short": b.lens(0.03, 3e-4),
    "lens-long": b.lens(0.5, 1e-3),
    "lens-wide": b.lens(0.1, 1.4e-3),
    "lens-before-focus": defocused(0.1, 8e-4, 0.07),
    "lens-past-focus": defocused(0.1, 5e-4, 0.15),
    "concave-mirror": concave_mirror(0.2, 1e-3, 0.03),
    "spatial-filter": spatial_filter(2e-4),
    "gaussian-past-focus": b.focused_gaussian(5e-4, 0.05, 0.08),
    "gaussian-collimated": b.focused_gaussian(2e-5, 0.05, 1, -0.0492),
    "gaussian-razor": cut_gaussian(3e-4, 0.3),
    "beam-near": spreading(1e-3, 0.5),
    "beam-far": spreading(2e-4, 20),
    "two-squares": two_squares(5e-5, 2e-4, 0.05, 0.3),
    "talbot": talbot(40, 1e-4),
    "zones-few": b.zone_plate(10, 0.1),
    "zones-many": b.zone_plate(80, 0.4),
    "zones-most": b.zone_plate(200, 0.2),
    "arago-small": b.arago(5e-4, 0.3, 64),
    "arago-large": b.arago(0.012, 2, 512),
    "arago-largest": b.arago(0.0125, 1, 256),
}

if __name__ == "__main__":
    for name in sys.argv[2:] or CASES:
        CASES[name].write(Path(sys.argv[1]), name, b.BENCH)
        print(name, flush=True)
