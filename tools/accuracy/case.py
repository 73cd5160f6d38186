"""Writes one accuracy case: its scene, its mesh, the reference values and the tolerance."""

import json
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

import aperture
import moments
import wedge
from moments import Outline

LIGHT_SPEED = 299_792_458.0
FAR = 300.0  # metres: stands in for infinity, outside every antenna's sector

Point = tuple[float, float]


@dataclass
class Grade:
    """RMS error allowed and aimed for, in dB, after adding `floor` times the peak to both maps."""

    group: str
    limit_db: float
    goal_db: float
    floor: float = 0.0


@dataclass
class Radio:
    """Conductors extruded along z, a sector antenna at z = 0, and a vertical strip of cells."""

    hertz: float
    source: Point
    aim: tuple[float, float, float]
    azimuth_width: float
    outlines: list[Outline]
    strip: tuple[Point, Point]
    cells: int
    strip_z: float = 0.0
    exact_wedge: float | None = None  # exterior angle over pi; face 0 runs from the origin to -y
    image_source: Point | None = None  # where a mirror makes the source appear
    unlit: list[Outline] = field(default_factory=list)  # solved too and subtracted: removes unlit rims
    tessellated: bool = False
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    samples: int = 20_000_000

    ELEVATION_WIDTH = 30.0

    @property
    def height(self) -> float:
        middle = np.mean(self.strip, axis=0)
        return round(0.12 * float(np.linalg.norm(middle - (self.image_source or self.source))), 1)

    def points(self, per_cell: int) -> np.ndarray:
        a, b = np.array(self.strip, float)
        return a + (np.arange(self.cells * per_cell)[:, None] + 0.5) / (self.cells * per_cell) * (b - a)

    def path_gain(self, soft: bool, per_wavelength: float = 7) -> np.ndarray:
        k = 2 * np.pi * self.hertz / LIGHT_SPEED
        if self.exact_wedge:
            power = self._exact(k, self.exact_wedge, soft)
        else:
            power = self._full_wave(k, soft, per_wavelength)
        solid_angle = np.radians(self.azimuth_width) * 2 * np.sin(np.radians(self.ELEVATION_WIDTH / 2))
        return power.reshape(self.cells, -1).mean(1) * (4 * np.pi / solid_angle) / (2 * k) ** 2

    def _exact(self, k: float, n: float, soft: bool) -> np.ndarray:
        def cylindrical(p: Point, z: float) -> wedge.Cylindrical:
            return np.hypot(*p), (np.arctan2(p[1], p[0]) + np.pi / 2) % (2 * np.pi), z

        source = cylindrical(self.image_source or self.source, 0)
        heights = self.strip_z + self.height * (np.arange(5) - 2) / 5
        values = [
            [wedge.field(k, n, soft, source, cylindrical(p, z)) for z in heights] for p in self.points(24)
        ]
        return np.abs(values) ** 2

    def _full_wave(self, k: float, soft: bool, per_wavelength: float) -> np.ndarray:
        source, points = np.array(self.source, float), self.points(48)
        total = moments.field(k, self.outlines, soft, source, points, per_wavelength)
        if self.unlit:
            return np.abs(total - moments.field(k, self.unlit, soft, source, points, per_wavelength)) ** 2
        distance = np.linalg.norm(points - source, axis=1)
        boresight = (self.aim[:2] - source) / np.linalg.norm(self.aim[:2] - source)
        outside = (points - source) @ boresight / distance < np.cos(np.radians(self.azimuth_width / 2))
        return np.abs(total - outside * np.exp(1j * k * distance) / distance) ** 2

    def triangles(self) -> np.ndarray:
        along, up = np.array([0.0, 1.0]), np.array([-FAR, FAR])
        if self.tessellated:
            near = np.r_[0, np.geomspace(1e-4, 0.5, 8)]
            along, up = np.r_[near, 1 - near[-2::-1]], np.r_[-FAR, np.linspace(-8, 8, 33), FAR]
        quads = [
            [(*(a + u * (b - a)), z) for u, z in ((u0, z0), (u1, z0), (u1, z1), (u0, z1))]
            for outline in self.outlines
            for a, b in pairwise(np.array(outline, float))
            for u0, u1 in pairwise(along)
            for z0, z1 in pairwise(up)
        ]
        triangles = split_quads(quads) + self.offset
        if self.tessellated:
            triangles[::3] = triangles[::3, ::-1].copy()
        return triangles

    def scene(self, polarization: str) -> str:
        a, b = np.array(self.strip, float)
        width = np.linalg.norm(b - a)
        azimuth, elevation = f"{self.azimuth_width:g}deg", f"{self.ELEVATION_WIDTH:g}deg"
        return f"""frequency = "{self.hertz / 1e9:g}GHz"

[[geometry]]
file = "mesh.ply"
material = "pec"

[[transmitter]]
position = {toml_list(np.add((*self.source, 0), self.offset))}
look_at = {toml_list(np.add(self.aim, self.offset))}
polarization = "{polarization}"
antenna = {{ pattern = "sector", azimuth_width = "{azimuth}", elevation_width = "{elevation}" }}

[sensor]
type = "plane"
center = {toml_list(np.add((*(a + b) / 2, self.strip_z), self.offset))}
right = {toml_list((*(b - a) / width, 0))}
up = [0.0, 0.0, 1.0]
size = {toml_list((width, self.height))}
resolution = [{self.cells}, 1]

[render]
samples = {self.samples:_}
max_depth = 8
"""

    def write(self, root: Path, name: str, grade: Grade) -> None:
        for polarization in "VH":
            expected = self.path_gain(soft=polarization == "V").reshape(1, 1, -1)
            folder = root / f"{name}-{polarization.lower()}"
            save(folder, self.scene(polarization), expected, grade, self.triangles())


@dataclass
class Optical:
    """A black screen in the plane z = 0 with holes in it, lit by a collimated beam along +z."""

    wavelength: float
    holes: list[np.ndarray]  # one star-shaped hole, or rectangles that share their extent in y
    distance: float
    width: float
    cells: int = 48

    def irradiance(self) -> np.ndarray:
        axis = ((np.arange(self.cells * 4) + 0.5) / (self.cells * 4) - 0.5) * self.width
        points = np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2)
        values = aperture.field(2 * np.pi / self.wavelength, self.holes, self.distance, points)
        return (np.abs(values) ** 2).reshape(self.cells, 4, self.cells, 4).mean((1, 3))

    def triangles(self) -> np.ndarray:
        reach = 0.02
        if len(self.holes) == 1:
            rim = self.holes[0]
            outer = rim / np.linalg.norm(rim, axis=1, keepdims=True) * reach
            quads = [[rim[i - 1], outer[i - 1], outer[i], rim[i]] for i in range(len(rim))]
        else:
            xs, ys = (np.r_[-reach, np.unique(np.vstack(self.holes)[:, i]), reach] for i in (0, 1))
            quads = [
                [(xs[i], ys[j]), (xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1]), (xs[i], ys[j + 1])]
                for i in range(len(xs) - 1)
                for j in range(3)
                if not (i % 2 and j == 1)
            ]
        return np.pad(split_quads(quads), ((0, 0), (0, 0), (0, 1)))

    def write(self, root: Path, name: str, grade: Grade) -> None:
        radius = 4 * np.linalg.norm(np.vstack(self.holes), axis=1).max()
        scene = f"""[[geometry]]
file = "mesh.ply"
material = "black"

[[light]]
type = "collimated"
position = [0.0, 0.0, -0.002]
look_at = [0.0, 0.0, 0.0]
radius = "{radius * 1e6:.0f}um"
wavelength = "{self.wavelength * 1e9:g}nm"
irradiance = 1.0

[sensor]
type = "plane"
center = [0.0, 0.0, {self.distance}]
right = [1.0, 0.0, 0.0]
up = [0.0, 1.0, 0.0]
size = [{self.width}, {self.width}]
resolution = [{self.cells}, {self.cells}]

[render]
samples = 30_000_000
max_depth = 8
"""
        save(root / name, scene, self.irradiance()[None], grade, self.triangles())


def box(x0: float, x1: float, y0: float, y1: float) -> Outline:
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]


def star(radii: list[float], repeats: int, turn: float = 0.0) -> np.ndarray:
    """A polygon whose corners cycle through `radii`; one radius gives a regular polygon."""
    radius = np.tile(radii, repeats)
    angle = turn + 2 * np.pi * np.arange(len(radius)) / len(radius)
    return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def closed(corners: np.ndarray) -> Outline:
    return [tuple(p) for p in (*corners, corners[0])]


def save(folder: Path, scene: str, expected: np.ndarray, grade: Grade, triangles: np.ndarray | None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scene.toml").write_text(scene)
    (folder / "grade.json").write_text(json.dumps(vars(grade)) + "\n")
    np.save(folder / "expected.npy", expected.astype("<f4"))
    if triangles is not None:
        (folder / "mesh.ply").write_text(_ply(triangles))


def split_quads(quads: list) -> np.ndarray:
    return np.array(quads, float)[:, [[0, 1, 2], [0, 2, 3]]].reshape(len(quads) * 2, 3, -1)


def toml_list(values: np.ndarray | tuple) -> str:
    return str([round(float(v), 9) for v in values])


def _ply(triangles: np.ndarray) -> str:
    """Unwelded, as flat-shaded exports are."""
    count = len(triangles)
    header = ["ply", "format ascii 1.0", f"element vertex {3 * count}"]
    header += [f"property double {axis}" for axis in "xyz"]
    header += [f"element face {count}", "property list uchar int vertex_indices", "end_header"]
    vertices = [" ".join(f"{v:.12g}" for v in p) for p in triangles.reshape(-1, 3)]
    return "\n".join(header + vertices + [f"3 {3 * i} {3 * i + 1} {3 * i + 2}" for i in range(count)]) + "\n"
