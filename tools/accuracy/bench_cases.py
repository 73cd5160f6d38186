"""Experiments from an optics bench, each with its closed form or its Fresnel integral."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import j1

import aperture
from case import Grade, box, save, split_quads, star

WAVELENGTH = 532e-9
K = 2 * np.pi / WAVELENGTH
GLASS = '{ type = "dielectric", index = 1.5 }'
PANE = '{ type = "dielectric", index = 2.4, thin = true }'
BENCH = Grade("bench", 0.7, 0.3, floor=0.05)


@dataclass
class Bench:
    """`irradiance` takes rows of points in the sensor's plane."""

    parts: str
    irradiance: Callable[[np.ndarray], np.ndarray]
    center: list[float]
    size: tuple[float, float]
    resolution: tuple[int, int]
    right: tuple[float, float, float] = (1, 0, 0)
    triangles: np.ndarray | None = None
    row_points: int = 24  # across a sensor of one row

    def write(self, root: Path, name: str, grade: Grade) -> None:
        columns, rows = self.resolution
        fine = (8, 8 if rows > 1 else self.row_points)
        x, y = (
            ((np.arange(cells * split) + 0.5) / (cells * split) - 0.5) * size
            for cells, split, size in zip(self.resolution, fine, self.size, strict=True)
        )
        values = self.irradiance(np.stack(np.meshgrid(x, y), -1).reshape(-1, 2))
        scene = (
            f"{self.parts}[sensor]\ncenter = {self.center}\nright = {list(self.right)}\nup = [0, 1, 0]\n"
            f"size = {list(self.size)}\nresolution = {list(self.resolution)}\n\n"
            "[render]\nsamples = 4_000_000\n"
        )
        expected = values.reshape(rows, fine[1], columns, fine[0]).mean((1, 3))
        save(root / name, scene, expected[None], grade, self.triangles)


def part(table: str = "geometry", **keys: object) -> str:
    def spell(value: object) -> str:
        is_text = isinstance(value, str) and not value.startswith("{")
        return f'"{value}"' if is_text else str(value).replace("'", '"')

    return f"[[{table}]]\n" + "".join(f"{key} = {spell(value)}\n" for key, value in keys.items()) + "\n"


def laser(radius: float, start: float = -0.01, **keys: object) -> str:
    place = {"position": [0, 0, start], "look_at": [0, 0, 0]}
    return part(
        "light",
        **{"type": "collimated", **place, "radius": radius, "wavelength": "532nm", "irradiance": 1, **keys},
    )


def sheet(material: str, **keys: object) -> str:
    return part("geometry", shape="rectangle", size=[0.02, 0.02], **keys, material=material)


def screen(holes: list[np.ndarray], **keys: object) -> str:
    return sheet("black", holes=[hole.round(12).tolist() for hole in holes], **keys)


def slits(
    cover: str, intensity: Callable[[np.ndarray, np.ndarray], np.ndarray], apart: float = 2e-4
) -> Bench:
    """`intensity` takes the fields of the left and the right slit."""
    holes = [np.array(box(x - 2e-5, x + 2e-5, -1e-4, 1e-4)[:-1]) for x in (-apart / 2, apart / 2)]
    return Bench(
        screen(holes) + cover + laser(apart),
        lambda p: intensity(*(aperture.field(K, [hole], 1, p) for hole in holes)),
        [0, 0, 1],
        (0.016, 0.003),
        (64, 1),
    )


def plate_over_one(thickness: float, z: float, apart: float = 2e-4) -> Bench:
    """A plate of index 1.5 over the right slit, with all its inner echoes."""
    cover = part(shape="box", size=[0.002, 0.004, thickness], position=[0.001, 0, z], material=GLASS)
    passed = etalon(thickness) * np.exp(-1j * K * thickness)
    return slits(cover, lambda a, b: abs(a + passed * b) ** 2, apart)


def on_glass(thickness: float, z: float) -> Bench:
    cover = part(shape="box", size=[0.02, 0.02, thickness], position=[0, 0, z], material=GLASS)
    return slits(cover, lambda a, b: abs(etalon(thickness) * (a + b)) ** 2)


def etalon(thickness: float) -> complex:
    """The amplitude that a plate of index 1.5 passes, after Airy."""
    crossing = np.exp(1.5j * K * thickness)
    return complex(0.96 * crossing / (1 - 0.04 * crossing**2))


def polarisers(degrees: float, z: float) -> Bench:
    c, s = (round(float(f(np.radians(degrees))), 9) for f in (np.cos, np.sin))
    cover = "".join(
        part(
            shape="rectangle",
            size=[0.002, 0.004],
            position=[x, 0, z],
            material=f'{{ type = "polarizer", axis = {axis} }}',
        )
        for x, axis in ((-0.001, [1, 0, 0]), (0.001, [c, s, 0]))
    )
    return slits(cover, lambda a, b: (abs(a) ** 2 + abs(b) ** 2 + 2 * c * c * (a * b.conj()).real) / 2)


def lloyd(height: float, spread: float = 0.02) -> Bench:
    parts = part(
        shape="rectangle",
        size=[0.98, 0.02],
        rotation=[0, "90deg", 0],
        position=[0, 0, 0.5],
        material="mirror",
    ) + part(
        "light",
        type="spot",
        position=[height, 0, 0],
        look_at=[height, 0, 1],
        spread=spread,
        core=0.995 * spread,
        wavelength="532nm",
        intensity=1,
        polarization=[0, 1, 0],
    )
    return Bench(
        parts,
        lambda p: 4 * np.sin(K * height * (p[:, 0] + 0.002)) ** 2,
        [0.002, 0, 1],
        (0.003, 0.002),
        (48, 1),
    )


def pane_share() -> float:
    """R T of `PANE` at 45 degrees, for E across the plane of incidence. Its inner echoes add as powers."""
    outside, inside = np.sqrt(0.5), np.sqrt(2.4**2 - 0.5)
    face = ((outside - inside) / (outside + inside)) ** 2
    return float(2 * face * (1 - face) / (1 + face) ** 2)


def arms(tilt: float, longer: float) -> str:
    return (
        sheet(PANE, rotation=[0, "45deg", 0])
        + sheet("mirror", position=[0, 0, 0.05], rotation=[0, tilt, 0])
        + sheet("mirror", position=[-0.05 - longer, 0, 0], rotation=[0, "90deg", 0])
    )


def michelson(tilt: float, longer: float = 0, linewidth: float = 0) -> Bench:
    """One mirror is tilted, and the other arm is `longer`. The line is Gaussian."""
    lead = 2 * tilt**2 * 0.1 + 2 * longer  # of the turned wave, at the sensor's centre
    contrast = np.exp(-((np.pi * linewidth * 2 * longer / WAVELENGTH**2) ** 2) / (4 * np.log(2)))
    line = {"linewidth": linewidth} if linewidth else {}
    return Bench(
        arms(tilt, longer) + laser(0.003, -0.05, polarization=[0, 1, 0], **line),
        lambda p: 2 * pane_share() * (1 + contrast * np.cos(K * (2 * tilt * p[:, 0] - lead))),
        [0.05, 0, 0],
        (0.002, 0.002),
        (48, 1),
        right=(0, 0, 1),
    )


def plano_convex(focus: float, z: float = 0) -> str:
    """4 mm across and of index 1.5. Its flat face is 0.1 mm past `z`, and its vertex 1.1 mm."""
    r = np.linspace(0.002, 0, 41)
    top = 0.0011 - (focus / 2 - np.sqrt(focus**2 / 4 - r * r))
    profile = np.array([[0, 0.0001], [0.002, 0.0001], *np.column_stack([r, top])])
    return part(shape="lathe", profile=(profile + np.array([0, z])).round(12).tolist(), material=GLASS)


def airy(radius: float, distance: float, points: np.ndarray) -> np.ndarray:
    v = K * radius * np.hypot(*points.T) / distance + 1e-9
    return (np.pi * radius**2 / (WAVELENGTH * distance) * 2 * j1(v) / v) ** 2


def lens(focus: float, stop: float) -> Bench:
    """A lens behind a round stop, seen in its focal plane."""
    width = round(3.8 * WAVELENGTH * focus / stop, 7)
    return Bench(
        screen([star([stop], 48)]) + plano_convex(focus) + laser(1.4 * stop),
        lambda p: 0.96**2 * airy(stop, focus, p),
        [0, 0, round(0.0011 + focus, 9)],
        (width, width),
        (21, 21),
    )


def zone_plate(zones: int, focus: float) -> Bench:
    rims = [star([np.sqrt(n * WAVELENGTH * focus)], 64) for n in range(1, zones)] + [star([0.01], 64)]
    rings = zip(rims[::2], rims[1::2], strict=True)
    quads = [[a[i - 1], b[i - 1], b[i], a[i]] for a, b in rings for i in range(64)]

    def irradiance(p: np.ndarray) -> np.ndarray:
        fields = [(-1) ** n * aperture.field(K, [rim], focus, p) for n, rim in enumerate(rims[:-1])]
        return abs(np.sum(fields, axis=0)) ** 2

    radius = round(1.1 * float(np.sqrt(zones * WAVELENGTH * focus)), 6)
    return Bench(
        part(file="mesh.ply", material="black") + laser(radius),
        irradiance,
        [0, 0, focus],
        (1.2e-4, 8e-6),
        (15, 1),
        triangles=np.pad(split_quads(quads), ((0, 0), (0, 0), (0, 1))),
        row_points=4,
    )


def arago(radius: float, distance: float, sides: int = 128) -> Bench:
    """The spot behind a disc, by Babinet's principle. A beam of very many zones counts as a plane wave."""
    is_wide = 4 * radius**2 > 150 * WAVELENGTH * distance

    def irradiance(p: np.ndarray) -> np.ndarray:
        beam = 1 if is_wide else aperture.field(K, [star([2 * radius], 256)], distance, p)
        return abs(beam - aperture.field(K, [star([radius], sides)], distance, p)) ** 2

    width = round(2.8 * WAVELENGTH * distance / radius, 7)
    return Bench(
        part(shape="disc", radius=radius, sides=sides, material="black") + laser(2 * radius),
        irradiance,
        [0, 0, distance],
        (width, width / 15),
        (15, 1),
        row_points=4,
    )


def gaussian(waist: float, start: float = -0.01, **keys: object) -> str:
    """Of 1 W/m2 in the middle of its waist."""
    place = {"position": [0, 0, start], "look_at": [0, 0, start + 1]}
    power = np.pi * waist**2 / 2
    return part(
        "light",
        **{"type": "gaussian", **place, "waist": waist, "wavelength": "532nm", "power": power, **keys},
    )


def focused_gaussian(waist: float, focus: float, distance: float, start: float = -0.01) -> Bench:
    """Seen at a `distance` from the lens's vertex, by Kogelnik's law."""
    q = 1j * np.pi * waist**2 / WAVELENGTH + (1e-4 - start) + 1e-3 / 1.5
    q = 1 / (1 / q - 1 / focus) + distance
    width = float(np.sqrt(-WAVELENGTH / (np.pi * (1 / q).imag)))
    return Bench(
        plano_convex(focus) + gaussian(waist, start),
        lambda p: (0.96 * waist / width) ** 2 * np.exp(-2 * (p * p).sum(1) / width**2),
        [0, 0, round(0.0011 + distance, 9)],
        (round(4 * width, 7), round(4 * width, 7)),
        (15, 15),
    )


CASES = {
    name: (bench, BENCH)
    for name, bench in {
        "slits-on-glass": on_glass(0.001, 0.000501),
        "plate-over-one-slit": plate_over_one(21 * WAVELENGTH, -1e-4),
        "crossed-polarisers": polarisers(90, 0.001),
        "lloyd": lloyd(2.5e-4),
        "michelson": michelson(5e-4),
        "michelson-fading": michelson(5e-4, 6e-4, 1e-10),
        "lens-focus": lens(0.1, 5e-4),
        "gaussian-focus": focused_gaussian(3e-4, 0.1, 0.1),
        "zone-plate": zone_plate(30, 0.2),
        "arago": arago(0.005, 1),
    }.items()
}
