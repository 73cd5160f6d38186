#!/usr/bin/env python3
"""Measures loading time, memory and throughput on larger copies of a city.

    tools/scale.py munich.xml --times 10
    tools/scale.py munich.xml --times 129 --backend gpu

The city is a Mitsuba scene of binary PLY files with ITU materials, as Sionna RT's are. It is enlarged
in two ways. `tiled` lays copies round it, which adds edges. `subdivided` cuts its triangles up, which
leaves its shape as it is. It fails if time or memory grow faster than the triangles, or if up to
ten times the triangles more than halve the throughput.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

# Indexed by triangle, corner and axis.
Triangles = NDArray[np.float64]
City = dict[str, Triangles]

FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])

SCENE = """frequency = "3.5GHz"
{geometry}
[[transmitter]]
position = [{transmitter}]
[sensor]
type = "plane"
center = [0, 0, 1.5]
right = [1, 0, 0]
up = [0, 1, 0]
size = [1000, 1000]
resolution = [500, 500]
[render]
max_depth = 5
transmission = false
"""


def read_ply(path: Path) -> Triangles:
    header, _, body = path.read_bytes().partition(b"end_header\n")
    lines = [line.split() for line in header.decode().splitlines()]
    counts = {line[1]: int(line[2]) for line in lines if line[0] == "element"}
    floats = sum(line[:2] == ["property", "float"] for line in lines)
    vertex_bytes = 4 * floats * counts["vertex"]
    if b"binary_little_endian" not in header or len(body) != vertex_bytes + FACE.itemsize * counts["face"]:
        sys.exit(f"{path}: only little-endian files of float vertices and triangles are read")
    vertices = np.frombuffer(body[:vertex_bytes], "<f4").reshape(-1, floats)[:, :3]
    return vertices[np.frombuffer(body[vertex_bytes:], FACE)["corners"]].astype(np.float64)


def write_ply(path: Path, triangles: Triangles) -> None:
    faces = np.empty(len(triangles), FACE)
    faces["count"], faces["corners"] = 3, np.arange(3 * len(triangles)).reshape(-1, 3)
    with path.open("wb") as file:
        file.write(
            f"ply\nformat binary_little_endian 1.0\nelement vertex {3 * len(triangles)}\n"
            "property double x\nproperty double y\nproperty double z\n"
            f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n".encode()
        )
        triangles.astype("<f8", copy=False).tofile(file)
        faces.tofile(file)


def read_city(path: Path) -> City:
    root = ElementTree.parse(path).getroot()

    def named(element: ElementTree.Element, query: str, attribute: str) -> str:
        found = element.find(query)
        if found is None:
            sys.exit(f"{path}: <{element.tag} id={element.get('id')!r}> has no {query}")
        return found.attrib[attribute]

    kinds = {bsdf.get("id"): named(bsdf, "string[@name='type']", "value") for bsdf in root.iter("bsdf")}
    parts: dict[str, list[Triangles]] = {}
    for shape in root.iter("shape"):
        mesh = read_ply(path.parent / named(shape, "string[@name='filename']", "value"))
        parts.setdefault(kinds[named(shape, "ref", "id")], []).append(mesh)
    return {material: np.concatenate(meshes) for material, meshes in parts.items()}


def tiled(city: City, times: int) -> City:
    """The copies take the places on a grid that are nearest the original."""
    corners = np.concatenate(list(city.values())).reshape(-1, 3)
    pitch = np.ptp(corners, axis=0)
    steps = range(-math.isqrt(times), math.isqrt(times) + 1)
    places = sorted(((x, y, 0) for x in steps for y in steps), key=lambda place: math.hypot(*place))[:times]
    return {name: np.concatenate([mesh + pitch * place for place in places]) for name, mesh in city.items()}


def subdivided(city: City, times: int) -> City:
    """Each triangle becomes a lattice of similar ones, some of which are cut in three to reach the count."""
    side = math.isqrt(times)
    upright = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(side) for j in range(side - i)]
    turned = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(side) for j in range(side - i - 1)]
    lattice = np.array([[(side - i - j, i, j) for i, j in piece] for piece in upright + turned]) / side

    def cut(mesh: Triangles) -> Triangles:
        pieces = (lattice @ mesh[:, None]).reshape(-1, 3, 3)
        split = np.zeros(len(pieces), bool)
        split[np.linspace(0, len(pieces) - 1, (times - side**2) * len(mesh) // 2).round().astype(int)] = True
        a, b, c = pieces[split].transpose(1, 0, 2)
        thirds = [np.stack([p, q, (a + b + c) / 3], axis=1) for p, q in [(a, b), (b, c), (c, a)]]
        return np.concatenate([pieces[~split], *thirds])

    return {name: cut(mesh) for name, mesh in city.items()}


ENLARGEMENTS: dict[str, Callable[[City, int], City]] = {"tiled": tiled, "subdivided": subdivided}


def write_scene(folder: Path, city: City, transmitter: str) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for material, mesh in city.items():
        write_ply(folder / f"{material}.ply", mesh)
    geometry = "\n".join(f'[[geometry]]\nfile = "{name}.ply"\nmaterial = "{name}"' for name in city)
    (folder / "scene.toml").write_text(SCENE.format(geometry=geometry, transmitter=transmitter))
    return folder / "scene.toml"


def write_enlarged(folder: Path, city: City, way: str, args: argparse.Namespace) -> None:
    write_scene(folder, ENLARGEMENTS[way](city, args.times), args.tx)


@dataclass
class Figures:
    triangles: int
    edges: int
    # All of the process's time but tracing.
    load_seconds: float
    megabytes: float
    rays_per_second: float


def measure(scene: Path, mode: str, args: argparse.Namespace) -> Figures:
    stats = scene.with_name("stats.json")
    command = [args.exe, scene, "--offline", "--quiet", "-o", scene.with_name("map.npy"), "--stats", stats]
    flags = ["--backend", args.backend, "--mode", mode, "--time-limit", args.time_limit]
    flags += ["--estimator", "sampling"]
    start = time.monotonic()
    _, status, usage = os.wait4(subprocess.Popen(command + flags).pid, 0)
    seconds = time.monotonic() - start
    if status:
        sys.exit(f"{args.exe} failed on {scene}")
    run = json.loads(stats.read_text())
    tracing = run["trace_seconds"]
    return Figures(
        run["triangles"],
        run["edges"],
        seconds - tracing,
        usage.ru_maxrss * 1024e-6,
        run["segments"] / tracing,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("city", type=Path)
    parser.add_argument("--times", type=int, default=10, help="how many times the triangles")
    parser.add_argument("--ways", nargs="+", choices=list(ENLARGEMENTS), default=list(ENLARGEMENTS))
    parser.add_argument("--modes", nargs="+", choices=["wave", "ray"], default=["wave", "ray"])
    parser.add_argument("--backend", default="cpu")
    parser.add_argument("--time-limit", default="6s")
    parser.add_argument("--tx", default="8.5,21,27")
    parser.add_argument("--exe", default="target/release/wavecone")
    parser.add_argument("--keep", type=Path, help="a folder for the scenes, which are otherwise deleted")
    args = parser.parse_args()

    city, misses = read_city(args.city), []
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        scenes = {"original": write_scene(folder / "original", city, args.tx)}
        for way in args.ways:
            scenes[way] = folder / f"{way}-{args.times}" / "scene.toml"
            # A child starts with its parent's peak memory on record, so the large arrays are another's.
            with ProcessPoolExecutor(1) as worker:
                worker.submit(write_enlarged, scenes[way].parent, city, way, args).result()
        print(
            "| scene | mode | triangles | edges | loading, s | memory, MB | rays a second | of the original |"
        )
        print("|---" * 8 + "|")
        for mode in args.modes:
            figures: dict[str, Figures] = {}
            for name, scene in scenes.items():
                own = figures[name] = measure(scene, mode, args)
                base = figures["original"]
                speed = own.rays_per_second / base.rays_per_second
                print(
                    f"| {name} | {mode} | {own.triangles:,} | {own.edges:,} | {own.load_seconds:.2f} "
                    f"| {own.megabytes:,.0f} | {own.rays_per_second:,.0f} | {speed:.2f} |",
                    flush=True,
                )
                growth = max(own.load_seconds / base.load_seconds, own.megabytes / base.megabytes)
                if growth > args.times or (speed < 0.5 and args.times <= 10):
                    misses.append(f"{name} in {mode} mode")
    if misses:
        sys.exit(f"these scale too poorly: {', '.join(misses)}")


if __name__ == "__main__":
    main()
