"""Maps Sionna RT's three cities with and without diffraction: `cities.py SCENES PICTURE [EXE [FLAGS...]]`.

SCENES is the folder that holds munich, etoile and simple_street_canyon. Needs numpy and matplotlib.
"""

import json
import sys
import tempfile
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from check import render

HEIGHT = 1.5
LIGHT_SPEED = 299_792_458


@dataclass
class City:
    title: str
    name: str
    transmitter: list[float]
    size: list[int]
    cell: int

    def scene(self, scenes: Path, hertz: float, mode: str) -> str:
        return f"""
            frequency = {hertz}
            geometry = [{{ file = {json.dumps(str(scenes.resolve() / self.name / f"{self.name}.xml"))} }}]
            transmitter = [{{ position = {self.transmitter} }}]
            render = {{ mode = "{mode}", max_depth = 5, transmission = false, samples = 1_500_000 }}

            [sensor]
            type = "plane"
            center = [0, 0, {HEIGHT}]
            right = [1, 0, 0]
            up = [0, 1, 0]
            size = {self.size}
            resolution = {[side // self.cell for side in self.size]}
        """

    def free_space(self, hertz: float) -> np.ndarray:
        x, y = np.meshgrid(*(np.arange(self.cell / 2, side, self.cell) - side / 2 for side in self.size))
        east, north, up = self.transmitter
        squares = (x - east) ** 2 + (y - north) ** 2 + (HEIGHT - up) ** 2
        return (LIGHT_SPEED / hertz / (4 * np.pi)) ** 2 / squares


CITIES = [
    City("Munich", "munich", [8.5, 21, 27], [1000, 1000], 4),
    City("Etoile", "etoile", [-40, 10, 35], [680, 680], 4),
    City("Street canyon", "simple_street_canyon", [-33, 11, 32], [180, 120], 1),
]


def main(scenes: str, picture: str, exe: str = "target/release/wavecone", *flags: str) -> None:
    figure, axes = plt.subplots(3, 4, figsize=(15, 10), layout="constrained", height_ratios=[3, 3, 2])
    colours = plt.get_cmap("viridis").with_extremes(bad="0.22")
    runs = product(CITIES, (1e9, 30e9), ("ray", "wave"))
    for (city, hertz, mode), axis in zip(runs, axes.flat, strict=True):
        with tempfile.TemporaryDirectory() as folder:
            scene, stats = Path(folder) / "scene.toml", Path(folder) / "stats.json"
            scene.write_text(city.scene(Path(scenes), hertz, mode))
            gains = render(exe, scene, ["--stats", str(stats), "--estimator", "sampling", *flags])[0]
            figures = json.loads(stats.read_text())
        levels = 10 * np.ma.log10(gains / city.free_space(hertz))
        title = f"{city.title}, {hertz / 1e9:.0f} GHz, {mode}"
        print(f"{title}: {np.mean(gains > 0):.0%} reached, at most {levels.max():.1f} dB over free space")
        if mode == "ray":
            shadow = gains == 0
        else:
            print(f"  median in shadow {np.ma.median(levels[shadow]):.0f} dB")
            print("  " + ", ".join(f"{key} {value}" for key, value in figures.items() if "cone" in key))
        east, north = (side / 2 for side in city.size)
        image = axis.imshow(
            levels, colours, vmin=-70, vmax=5, origin="lower", extent=(-east, east, -north, north)
        )
        axis.plot(*city.transmitter[:2], "r.")
        axis.set_title(title)
    figure.colorbar(image, ax=axes, shrink=0.6, label="path gain over free space (dB)")
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
