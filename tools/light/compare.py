#!/usr/bin/env python3
"""Renders a scene in two ways, and reports both times. Pictures are compared in blocks of 16 x 16 pixels.

mitsuba: a Cornell box with glass and gold, in ray mode and in Mitsuba 3. Needs the package mitsuba.
rays: a scene at everyday scale, in wave mode and in ray mode.
noise: the CPU time in which that box reaches the noise of Mitsuba's LLVM variant, over Mitsuba's own.
matte: the same with the ball and the block painted white, so that there are no caustics.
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
from xml.etree import ElementTree

import numpy as np

# Each measure's scene, samples per pixel and variant of Mitsuba.
MEASURES = {
    "mitsuba": ("cornell.xml", 4096, "scalar_spectral"),
    "rays": ("everyday.toml", 4096, ""),
    "noise": ("cornell.xml", 512, "llvm_ad_spectral"),
    "matte": ("cornell.xml", 512, "llvm_ad_spectral"),
}
BLOCK = 16
LIMIT = 0.02
NOISE_RUNS = 6
NOISE_LIMIT = 1.0

# A picture, and the wall and CPU seconds of rendering it.
Render = tuple[np.ndarray, float, float]

# CIE XYZ has no negative values, so that a ratio means something in every block.
SRGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def blocks(image: np.ndarray) -> np.ndarray:
    rows, columns, _ = image.shape
    means: np.ndarray = image.reshape(rows // BLOCK, BLOCK, columns // BLOCK, BLOCK, 3).mean(axis=(1, 3))
    return means @ SRGB_TO_XYZ.T


def with_mitsuba(args: argparse.Namespace, seeds: range) -> list[Render]:
    mitsuba = importlib.import_module("mitsuba")
    mitsuba.set_variant(args.variant)
    scene = mitsuba.load_file(str(args.scene))
    if not args.variant.startswith("scalar"):
        # The first render compiles the kernel.
        np.array(mitsuba.render(scene, spp=args.spp))
    renders = []
    for seed in seeds:
        wall, cpu = time.monotonic(), time.process_time()
        image = np.array(mitsuba.render(scene, spp=args.spp, seed=seed))
        renders.append((image, time.monotonic() - wall, time.process_time() - cpu))
    return renders


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def with_wavecone(args: argparse.Namespace, mode: str, flags: list[str]) -> Render:
    """Its CPU seconds include loading."""
    with tempfile.TemporaryDirectory() as folder:
        result, statistics = Path(folder) / "a.npy", Path(folder) / "a.json"
        command = [args.exe, args.scene, "--offline", "-q", "--mode", mode, "--spp", str(args.spp), *flags]
        before = cpu_of_children()
        subprocess.run([*command, "-o", result, "--stats", statistics], check=True)
        wall = json.loads(statistics.read_text())["trace_seconds"]
        return np.load(result).transpose(1, 2, 0)[::-1], wall, cpu_of_children() - before


def race(args: argparse.Namespace, flags: list[str]) -> int:
    """Noise is the variance between seeds of each pixel's R, G and B, over the square of its luminance."""
    seeds = range(1, NOISE_RUNS + 1)
    runs = {
        "wavecone": [with_wavecone(args, "ray", [*flags, "--seed", str(seed)]) for seed in seeds],
        args.variant: with_mitsuba(args, seeds),
    }
    luminance = (
        np.mean([image for renders in runs.values() for image, _, _ in renders], axis=0) @ SRGB_TO_XYZ[1]
    )
    # The floor keeps the darkest pixels from deciding the result.
    scale = (luminance + 0.1 * np.median(luminance))[..., None]
    costs = []
    for name, renders in runs.items():
        variance = float(np.var([image / scale for image, _, _ in renders], axis=0, ddof=1).mean())
        seconds = float(np.median([cpu for _, _, cpu in renders]))
        print(f"{name}: noise of {variance**0.5:.2%} in {seconds:.2f} CPU seconds")
        costs.append(variance * seconds)
    print(f"time to equal noise: {costs[0] / costs[1]:.2f} of Mitsuba's")
    return 0 if costs[0] <= NOISE_LIMIT * costs[1] else 1


def write_matte(scene: Path, copy: Path) -> None:
    tree = ElementTree.parse(scene)
    for shape in tree.iter("shape"):
        for bsdf in shape.findall("bsdf"):
            shape.remove(bsdf)
            ElementTree.SubElement(shape, "ref", id="white")
    tree.write(copy)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to wavecone.")
    parser.add_argument("measure", choices=MEASURES)
    parser.add_argument("--exe", default="target/release/wavecone")
    parser.add_argument("--scene", type=Path)
    parser.add_argument("--spp", type=int)
    parser.add_argument("--variant")
    args, flags = parser.parse_known_args()
    scene, spp, variant = MEASURES[args.measure]
    args.scene = args.scene or Path(__file__).with_name(scene)
    args.spp, args.variant = args.spp or spp, args.variant or variant

    if args.measure == "noise":
        return race(args, flags)
    if args.measure == "matte":
        with tempfile.TemporaryDirectory() as folder:
            write_matte(args.scene, Path(folder) / "matte.xml")
            args.scene = Path(folder) / "matte.xml"
            return race(args, flags)
    if args.measure == "mitsuba":
        results = {
            "wavecone": with_wavecone(args, "ray", flags),
            args.variant: with_mitsuba(args, range(1))[0],
        }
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
