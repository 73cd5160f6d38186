#!/usr/bin/env python3
"""Races wavecone against Sionna RT on its Munich scene, in one run on one machine.

rays      paths per second without diffraction
quality   with diffraction and in equal time, the share of outdoor cells that are reached, and of
          those that are settled: two independent runs agree within 1 dB
truth     the share of outdoor cells that 25 s bring within 1 dB of a run ten times as long
segments  plain sampling alone: the cost of a traced segment with diffraction, over that without
threads   wavecone alone: the speed of two threads over one, in both modes

Sionna is timed warm and without loading, and wavecone by the `trace_seconds` of its statistics,
which include its learning. Needs `pip install sionna-rt`, and on a CPU a recent LLVM, which
DRJIT_LIBLLVM_PATH can name: 19 works and 15 does not.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import sionna.rt as rt
from numpy.typing import NDArray

# Sionna picks Mitsuba's variant, so it must come first.
import mitsuba as mi  # isort: skip

Map = NDArray[np.float32]

HERTZ = 3.5e9
POSITION = [8.5, 21.0, 27.0]
HEIGHT = 1.5
WIDTH = 1000.0
CELLS = 500
DEPTH = 5
RAY_SAMPLES = 20_000_000
# Sionna's run with diffraction, whose time is the budget for both.
WAVE_SAMPLES = 50_000_000
ONE_DB = 1.259


@dataclass
class Run:
    gains: Map
    samples: int
    segments: int
    seconds: float


@dataclass
class Wavecone:
    exe: str
    backend: str

    def run(self, mode: str, *flags: object, threads: int | None = None) -> Run:
        scene = f"""
            frequency = {HERTZ}
            geometry = [{{ file = {json.dumps(rt.scene.munich)} }}]
            transmitter = [{{ position = {POSITION} }}]
            render = {{ mode = "{mode}", max_depth = {DEPTH}, transmission = false }}

            [sensor]
            type = "plane"
            center = [0, 0, {HEIGHT}]
            right = [1, 0, 0]
            up = [0, 1, 0]
            size = [{WIDTH}, {WIDTH}]
            resolution = [{CELLS}, {CELLS}]
        """
        environment = os.environ | ({"RAYON_NUM_THREADS": str(threads)} if threads else {})
        with tempfile.TemporaryDirectory() as name:
            file, gains, stats = (Path(name) / part for part in ("scene.toml", "map.npy", "stats.json"))
            file.write_text(scene)
            command = [self.exe, file, "--offline", "-q", "--backend", self.backend]
            command += ["-o", gains, "--stats", stats, *flags]
            subprocess.run([str(word) for word in command], check=True, env=environment)
            figures = json.loads(stats.read_text())
            return Run(np.load(gains), figures["samples"], figures["segments"], figures["trace_seconds"])

    def timed(self, mode: str, seconds: float, seed: int, *flags: object) -> Run:
        return self.run(mode, "--time-limit", f"{seconds:.1f}s", "--samples", 10**12, "--seed", seed, *flags)


class Sionna:
    def __init__(self, diffraction: bool) -> None:
        self.diffraction = diffraction
        self.scene = rt.load_scene(rt.scene.munich)
        self.scene.frequency = HERTZ
        self.scene.tx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
        self.scene.add(rt.Transmitter("tx", position=POSITION))
        # The first run compiles its kernels.
        self.run(100_000, 0)

    def run(self, samples: int, seed: int) -> tuple[Map, float]:
        start = time.monotonic()
        radio_map = rt.RadioMapSolver()(
            self.scene,
            center=[0, 0, HEIGHT],
            orientation=[0, 0, 0],
            size=[WIDTH] * 2,
            cell_size=[WIDTH / CELLS] * 2,
            samples_per_tx=samples,
            max_depth=DEPTH,
            seed=seed,
            refraction=False,
            diffraction=self.diffraction,
            edge_diffraction=self.diffraction,
        )
        return radio_map.path_gain.numpy(), time.monotonic() - start

    def outdoor_cells(self) -> NDArray[np.bool_]:
        axis = ((np.arange(CELLS) + 0.5) / CELLS - 0.5) * WIDTH
        x, y = (grid.ravel() for grid in np.meshgrid(axis, axis))
        upward = mi.Ray3f(mi.Point3f(x, y, np.full(x.size, HEIGHT)), mi.Vector3f(0, 0, 1))
        return ~self.scene.mi_scene.ray_test(upward).numpy()


def shares(first: Map, second: Map, outdoor: NDArray[np.bool_]) -> tuple[float, float]:
    """The shares of outdoor cells that are reached, and that are settled."""
    a, b = first.ravel()[outdoor], second.ravel()[outdoor]
    return float(np.mean(a > 0)), float(np.mean((a < ONE_DB * b) & (b < ONE_DB * a)))


def rays(wavecone: Wavecone) -> None:
    theirs = RAY_SAMPLES / Sionna(diffraction=False).run(RAY_SAMPLES, 1)[1]
    run = wavecone.run("ray", "--samples", RAY_SAMPLES)
    ours = run.samples / run.seconds
    print(f"paths/s: sionna {theirs:.3g}, wavecone {ours:.3g}; ratio {ours / theirs:.2f}")


def quality(wavecone: Wavecone) -> None:
    sionna = Sionna(diffraction=True)
    (a, first), (b, second) = (sionna.run(WAVE_SAMPLES + 12_345 * seed, seed) for seed in (1, 2))
    seconds, outdoor = (first + second) / 2, sionna.outdoor_cells()
    theirs = shares(a, b, outdoor)
    ours = shares(wavecone.timed("wave", seconds, 1).gains, wavecone.timed("wave", seconds, 2).gains, outdoor)
    print(
        f"in {seconds:.0f} s, reached/settled: sionna {theirs[0]:.1%}/{theirs[1]:.1%},"
        f" wavecone {ours[0]:.1%}/{ours[1]:.1%}; ratio {ours[1] / theirs[1]:.2f}"
    )


def truth(wavecone: Wavecone) -> None:
    short, long = (wavecone.timed("wave", seconds, seconds).gains for seconds in (25, 250))
    reached, close = shares(short, long, Sionna(diffraction=True).outdoor_cells())
    print(f"in 25 s, reached {reached:.1%}; within 1 dB of the long run {close:.1%}")


def segments(wavecone: Wavecone) -> None:
    runs = (wavecone.timed("ray", 5, 0), wavecone.timed("wave", 20, 0, "--estimator", "sampling"))
    ray, wave = (run.seconds / run.segments for run in runs)
    print(f"ns a segment: ray {1e9 * ray:.0f}, wave {1e9 * wave:.0f}; ratio {wave / ray:.1f}")


def threads(wavecone: Wavecone) -> None:
    for mode, samples in (("ray", RAY_SAMPLES), ("wave", 2_000_000)):
        one, two = (wavecone.run(mode, "--samples", samples, threads=count).seconds for count in (1, 2))
        print(f"{mode}: {one:.1f} s on one thread, {two:.1f} s on two; ratio {one / two:.2f}")


def main() -> None:
    races = {race.__name__: race for race in (rays, quality, truth, segments, threads)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("race", choices=races)
    parser.add_argument("--exe", default="target/release/wavecone")
    parser.add_argument("--backend", default="cpu", choices=["cpu", "gpu"])
    args = parser.parse_args()
    races[args.race](Wavecone(args.exe, args.backend))


if __name__ == "__main__":
    main()
