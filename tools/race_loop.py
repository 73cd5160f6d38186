#!/usr/bin/env python3
"""Races the Python package against Sionna RT in a loop that moves a transmitter and solves again.

paths       reflections and transmissions to listed receivers, and their impulse response
diffracted  the same with diffraction
map         a map without diffraction, with the same number of rays

The scene is Sionna RT's Munich, and its settings are Sionna RT's defaults. Loading and a first solve are not
timed. Needs the package and `pip install sionna-rt`; see `race.py` for LLVM.
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import sionna.rt as rt
from numpy.typing import NDArray

import wavecone

HERTZ = 3.5e9
DEPTH = 3
RAYS = 1_000_000
MAP_CENTER = [0, 0, 1.5]
MAP_SIZE = [1000, 1000]
CELL_SIZE = [10, 10]
MOVES = np.linspace([8.5, 21, 27], [28.5, 41, 37], 11).tolist()
# Along the street that Sionna RT's tutorials use.
STREET = ([45, 90, 1.5], [30, 60, 1.5])

# From a transmitter's position to a map, or to an impulse response.
Solve = Callable[[list[float]], NDArray[Any]]


def theirs(race: str, receivers: list[list[float]]) -> Solve:
    scene = rt.load_scene(rt.scene.munich)
    scene.frequency = HERTZ
    scene.tx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
    scene.rx_array = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="VH")
    scene.add(rt.Transmitter("tx", position=MOVES[0]))
    for number, position in enumerate(receivers):
        scene.add(rt.Receiver(f"rx{number}", position=position))
    path_solver, map_solver, diffracts = rt.PathSolver(), rt.RadioMapSolver(), race == "diffracted"

    def solve(position: list[float]) -> NDArray[Any]:
        scene.get("tx").position = position
        if race == "map":
            plane = {"center": MAP_CENTER, "orientation": [0, 0, 0], "size": MAP_SIZE, "cell_size": CELL_SIZE}
            return map_solver(scene, samples_per_tx=RAYS, max_depth=DEPTH, **plane).path_gain.numpy()
        paths = path_solver(scene, max_depth=DEPTH, diffraction=diffracts, edge_diffraction=diffracts)
        return paths.cir(out_type="numpy")[0]

    return solve


def ours(race: str, receivers: list[list[float]]) -> Solve:
    scene = wavecone.load(rt.scene.munich, frequency=HERTZ)
    scene.add_transmitter("tx", MOVES[0])
    mode = "wave" if race == "diffracted" else "ray"
    settings: dict[str, Any] = {"mode": mode, "max_depth": DEPTH, "progress": False}

    def solve(position: list[float]) -> NDArray[Any]:
        scene.set_transmitter("tx", position=position)
        if race == "map":
            plane: dict[str, Any] = {"center": MAP_CENTER, "size": MAP_SIZE, "cell_size": CELL_SIZE}
            return wavecone.radio_map(scene, samples=RAYS, **plane, **settings).path_gain
        return wavecone.paths(scene, receivers, **settings).cir()[0]

    return solve


def measure(name: str, race: str, solve: Solve) -> NDArray[np.float64]:
    """Returns the CPU seconds and the seconds by the clock, for one move."""
    solve(MOVES[0])
    start = np.array([time.process_time(), time.monotonic()])
    results = [solve(position) for position in MOVES[1:]]
    seconds = ([time.process_time(), time.monotonic()] - start) / len(results)
    if race == "map":
        powers, counts = results, [np.count_nonzero(gains) for gains in results]
    else:
        powers = [np.abs(a) ** 2 for a in results]
        counts = [np.count_nonzero(a.any(axis=1)) for a in results]
    level = 10 * np.log10(np.mean([power.sum() for power in powers]))
    found = f"{np.mean(counts):.1f} {'cells' if race == 'map' else 'paths'} of {level:.2f} dB in all"
    print(f"{name}: {seconds[0]:.3f} CPU s and {seconds[1]:.3f} s a move; {found}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("race", choices=["paths", "diffracted", "map"])
    parser.add_argument("--receivers", type=int, default=1)
    arguments = parser.parse_args()
    race, receivers = arguments.race, np.linspace(*STREET, arguments.receivers).tolist()
    ratio = measure("sionna", race, theirs(race, receivers)) / measure(
        "wavecone", race, ours(race, receivers)
    )
    print(f"ratio: {ratio[0]:.2f} in CPU time, {ratio[1]:.2f} by the clock")


if __name__ == "__main__":
    main()
