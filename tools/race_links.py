#!/usr/bin/env python3
"""Compares wavecone's paths with those of Sionna RT's PathSolver, on Munich, in one run.

rays:  without diffraction, the share of Sionna's paths that wavecone finds, their errors, and the speed.
waves: with diffraction, the share of receivers whose power two seeds give within 1 dB, in Sionna's time.
Sionna is timed warm and without loading; wavecone by the `trace_seconds` of its own statistics.
It needs what `race.py` does.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import sionna.rt as rt
from numpy.typing import NDArray
from race import DEPTH, HEIGHT, HERTZ, ONE_DB, POSITION, mi

Paths = dict[str, NDArray]
SAMPLES = 1_000_000
RECEIVERS = 200


def outdoor_points(scene: rt.Scene, reach: float) -> NDArray:
    places = POSITION[:2] + np.random.default_rng(0).uniform(-reach, reach, (20 * RECEIVERS, 2))
    points = np.column_stack([places, np.full(len(places), HEIGHT)]).round(2)
    roofed = scene.mi_scene.ray_test(mi.Ray3f(mi.Point3f(*points.T.copy()), mi.Vector3f(0, 0, 1))).numpy()
    return points[~roofed][:RECEIVERS]


def sionna(scene: rt.Scene, seed: int, waves: bool, samples: int = SAMPLES) -> tuple[Paths, float]:
    start = time.monotonic()
    paths = rt.PathSolver()(
        scene,
        max_depth=DEPTH,
        samples_per_src=samples + 777 * seed,
        seed=seed,
        refraction=False,
        diffraction=waves,
        edge_diffraction=waves,
    )
    gain = (paths.a[0].numpy() + 1j * paths.a[1].numpy())[:, 0, 0, 0]
    seconds, valid = time.monotonic() - start, paths.valid.numpy()[:, 0]
    columns = {
        name: getattr(paths, name).numpy()[:, 0][valid]
        for name in ("tau", "theta_t", "phi_t", "theta_r", "phi_r")
    }
    return {"receiver": np.nonzero(valid)[0], "a": gain[valid], **columns}, seconds


def wavecone(args: argparse.Namespace, points: NDArray, *flags: object) -> tuple[Paths, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "list.csv", points, "%.2f", ",", header="x,y,z", comments="")
        (folder / "scene.toml").write_text(
            f'frequency = {HERTZ}\n[[geometry]]\nfile = "{rt.scene.munich}"\n'
            f'[[transmitter]]\nposition = {POSITION}\n[receiver]\npolarization = "V"\n'
            '[sensor]\ntype = "points"\nfile = "list.csv"\n'
            f"[render]\nmax_depth = {DEPTH}\ntransmission = false\n"
        )
        command = [
            args.exe,
            folder / "scene.toml",
            "--offline",
            "-q",
            "--backend",
            args.backend,
            "--paths",
            folder / "paths.npz",
            "--stats",
            folder / "stats.json",
            *flags,
        ]
        subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)
        paths = dict(np.load(folder / "paths.npz"))
        return {**paths, "a": paths["a"][:, 0, 0]}, json.loads((folder / "stats.json").read_text())[
            "trace_seconds"
        ]


def directions(paths: Paths) -> NDArray:
    ends = [(paths[f"theta_{end}"], paths[f"phi_{end}"]) for end in "tr"]
    return np.column_stack(
        [part for t, p in ends for part in (np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t))]
    )


def twins(theirs: Paths, ours: Paths) -> NDArray:
    """For each of their paths, the index of ours with its delay and angles, or -1."""
    a, b, found = directions(theirs), directions(ours), []
    for i, receiver in enumerate(theirs["receiver"]):
        same = np.nonzero((ours["receiver"] == receiver) & (abs(ours["tau"] - theirs["tau"][i]) < 5e-11))[0]
        apart = np.linalg.norm(b[same] - a[i], axis=1)
        found.append(same[apart.argmin()] if len(same) and apart.min() < 2e-3 else -1)
    return np.array(found)


def power(paths: Paths) -> NDArray:
    return np.bincount(paths["receiver"], abs(paths["a"]) ** 2, RECEIVERS)


def settled(a: NDArray, b: NDArray) -> float:
    return float(np.mean((a < ONE_DB * b) & (b < ONE_DB * a)))


def rays(args: argparse.Namespace, scene: rt.Scene, points: NDArray) -> None:
    (theirs, seconds), (ours, our_seconds) = sionna(scene, 1, False), wavecone(args, points, "--mode", "ray")
    twin = twins(theirs, ours)
    matters = abs(theirs["a"]) ** 2 > 1e-4 * power(theirs)[theirs["receiver"]]
    pairs = matters & (twin >= 0)
    error = np.percentile(abs(ours["a"][twin[pairs]] / theirs["a"][pairs] - 1), 99)
    print(f"sionna {seconds:.1f} s, wavecone {our_seconds:.1f} s; ratio {seconds / our_seconds:.1f}")
    print(f"found {pairs.sum() / matters.sum():.1%} of those within 40 dB, 99% within {error:.1%} in gain")


def waves(args: argparse.Namespace, scene: rt.Scene, points: NDArray) -> None:
    (first, seconds), (second, _) = (sionna(scene, seed, True) for seed in (1, 2))
    ours = [wavecone(args, points, "--time-limit", f"{seconds:.1f}s", "--seed", seed)[0] for seed in (1, 2)]
    for name, runs in (("sionna", [first, second]), ("wavecone", ours)):
        a, b = map(power, runs)
        print(f"{name} in {seconds:.0f} s: reached {np.mean(a > 0):.0%}, settled {settled(a, b):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("race", choices=["rays", "waves"])
    parser.add_argument("--exe", default="target/release/wavecone")
    parser.add_argument("--backend", default="cpu", choices=["cpu", "gpu"])
    args = parser.parse_args()
    scene, diffracts = rt.load_scene(rt.scene.munich), args.race == "waves"
    scene.frequency = HERTZ
    scene.tx_array = scene.rx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
    scene.add(rt.Transmitter("tx", position=POSITION))
    points = outdoor_points(scene, 400 if diffracts else 150)
    for index, point in enumerate(points):
        scene.add(rt.Receiver(f"rx{index}", position=point.tolist()))
    # The first run compiles its kernels.
    sionna(scene, 0, diffracts, 10_000)
    (waves if diffracts else rays)(args, scene, points)


if __name__ == "__main__":
    main()
