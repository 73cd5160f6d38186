#!/usr/bin/env python3
"""Renders a scene in two ways, compares the pictures in blocks of 16 x 16 pixels, and reports both times.

mitsuba: a Cornell box with glass and gold, in ray mode and in Mitsuba 3. Needs the package mitsuba.
rays: a scene at everyday scale, in wave mode and in ray mode.
"""

import argparse
import importlib
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

SCENES = {"mitsuba": "cornell.xml", "rays": "everyday.toml"}
BLOCK = 16
LIMIT = 0.02

# CIE XYZ has no negative values, so that a ratio means something in every block.
SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def blocks(image: np.ndarray) -> np.ndarray:
    rows, columns, _ = image.shape
    means: np.ndarray = image.reshape(rows // BLOCK, BLOCK, columns // BLOCK, BLOCK, 3).mean(axis=(1, 3))
    return means @ SRGB_TO_XYZ.T


def with_mitsuba(args: argparse.Namespace) -> tuple[np.ndarray, float, float]:
    """The picture, and the wall and CPU seconds of rendering it."""
    mitsuba = importlib.import_module("mitsuba")
    mitsuba.set_variant(args.variant)
    scene = mitsuba.load_file(str(args.scene))
    wall, cpu = time.monotonic(), time.process_time()
    image = np.array(mitsuba.render(scene, spp=args.spp))
    return image, time.monotonic() - wall, time.process_time() - cpu


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def with_wavecone(args: argparse.Namespace, mode: str, flags: list[str]) -> tuple[np.ndarray, float, float]:
    """The same. Its CPU seconds include loading."""
    with tempfile.TemporaryDirectory() as folder:
        result, statistics = Path(folder) / "a.npy", Path(folder) / "a.json"
        command = [args.exe, args.scene, "--offline", "-q", "--mode", mode, "--spp", str(args.spp), *flags]
        before = cpu_of_children()
        subprocess.run([*command, "-o", result, "--stats", statistics], check=True)
        wall = json.loads(statistics.read_text())["trace_seconds"]
        return np.load(result).transpose(1, 2, 0)[::-1], wall, cpu_of_children() - before


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to wavecone.")
    parser.add_argument("against", choices=SCENES)
    parser.add_argument("--exe", default="target/release/wavecone")
    parser.add_argument("--scene", type=Path)
    parser.add_argument("--spp", type=int, default=4096)
    parser.add_argument("--variant", default="scalar_spectral")
    args, flags = parser.parse_known_args()
    args.scene = args.scene or Path(__file__).with_name(SCENES[args.against])

    if args.against == "mitsuba":
        results = {"wavecone": with_wavecone(args, "ray", flags), args.variant: with_mitsuba(args)}
    else:
        results = {mode: with_wavecone(args, mode, flags) for mode in ["wave", "ray"]}
    for name, (_, wall, cpu) in results.items():
        print(f"{name}: {wall:.1f} s, {cpu:.1f} CPU seconds")
    ours, theirs = (blocks(image) for image, _, _ in results.values())
    errors = (ours - theirs) / np.maximum(theirs, 1e-30)
    worst = float(np.abs(errors).max())
    print(f"X, Y and Z of {errors.size // 3} blocks: worst {worst:.2%}, mean {errors.mean():+.2%}")
    return 0 if worst <= LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())
