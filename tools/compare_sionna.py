#!/usr/bin/env python3
"""Compares ray-mode maps with Sionna RT's: each antenna, arrays, diffuse scattering and SINR.

Needs `pip install sionna-rt`, and on a CPU a recent LLVM, which DRJIT_LIBLLVM_PATH can name: 19
works and 15 does not.

Both programs trace Sionna's street canyon. A cell counts if
wavecone's noise estimate there is small, since Sionna gives none and has about as much. A case
passes if the RMS difference over those cells is within the tolerance.
"""

import argparse
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import sionna.rt as rt
from numpy.typing import NDArray

Map = NDArray[np.float64]

TOLERANCE_DB = 0.5
# The relative standard error of a cell that counts: 0.2 dB.
SETTLED = 0.05
HERTZ = 3.5e9
BANDWIDTH = 20e6
SIZE = [180.0, 120.0]
CELLS = [30, 20]
HEIGHT = 1.5
DEPTH = 4
MATERIALS = ["brick", "concrete", "glass", "marble", "wood"]

PATTERNS = {
    "iso": "isotropic",
    "dipole": "short_dipole",
    "hw_dipole": "half_wave_dipole",
    "tr38901": "tr38901",
}
# Sionna makes a slant or a circular wave by precoding a V and an H element.
POLARIZATIONS = {
    "V": [1, 0],
    "H": [0, 1],
    "45deg": [0.5**0.5, 0.5**0.5],
    "RHCP": [0.5**0.5, -1j * 0.5**0.5],
}


@dataclass
class Site:
    position: list[float]
    look_at: list[float]
    dbm: float = 44.0


MAST = Site([-33.0, 11.0, 32.0], [10.0, -2.0, 5.0])
NETWORK = [
    MAST,
    Site([55.0, 2.0, 12.0], [0.0, 0.0, 2.0], 30.0),
    Site([-5.0, -52.0, 25.0], [-20.0, 0.0, 0.0], 37.0),
]


@dataclass
class Case:
    name: str
    pattern: str = "iso"
    polarization: str = "V"
    rows: int = 1
    columns: int = 1
    # Azimuth and elevation in degrees. Without them, an array gets random weights.
    steer: tuple[float, float] | None = None
    # The scattering and XPD coefficients of every material.
    roughness: tuple[float, float] = (0.0, 0.0)
    sites: list[Site] = field(default_factory=lambda: [MAST])

    def array(self) -> rt.PlanarArray:
        return rt.PlanarArray(
            num_rows=self.rows, num_cols=self.columns, pattern=self.pattern, polarization="VH"
        )

    def weights(self) -> NDArray[np.complex128]:
        count = self.rows * self.columns
        if self.steer is None:
            weights = np.random.default_rng(1).normal(size=(count, 2)) @ np.array([1, 1j])
        else:
            azimuth, elevation = np.radians(self.steer)
            direction = np.append(
                np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.sin(elevation)
            )
            weights = np.exp(-2j * np.pi * direction @ self.array().normalized_positions.numpy())
        return weights / np.linalg.norm(weights)

    def toml(self) -> str:
        if self.steer is None:
            phases = f"weights = {[[float(weight.real), float(weight.imag)] for weight in self.weights()]}"
        else:
            phases = f"steer = {{ azimuth = '{self.steer[0]}deg', elevation = '{self.steer[1]}deg' }}"
        transmitters = "".join(
            f"[[transmitter]]\nposition = {site.position}\nlook_at = {site.look_at}\n"
            f"power = '{site.dbm}dBm'\n"
            f"polarization = '{self.polarization}'\nantenna.pattern = '{PATTERNS[self.pattern]}'\n"
            f"array = {{ rows = {self.rows}, columns = {self.columns}, {phases} }}\n"
            for site in self.sites
        )
        materials = "".join(
            f"{name} = {{ base = '{name}', scattering = {self.roughness[0]}, xpd = {self.roughness[1]} }}\n"
            for name in MATERIALS
        )
        return (
            f"frequency = {HERTZ}\n[[geometry]]\nfile = '{rt.scene.simple_street_canyon}'\n{transmitters}"
            f"[materials]\n{materials}[receiver]\nbandwidth = {BANDWIDTH}\n"
            f"[sensor]\ncenter = [0, 0, {HEIGHT}]\nright = [1, 0, 0]\nup = [0, 1, 0]\n"
            f"size = {SIZE}\nresolution = {CELLS}\n[render]\nmode = 'ray'\nmax_depth = {DEPTH}\n"
        )


CASES = [
    Case("isotropic"),
    Case("short dipole", "dipole"),
    Case("half-wave dipole", "hw_dipole"),
    Case("TR 38.901", "tr38901"),
    Case("TR 38.901, H", "tr38901", "H"),
    Case("TR 38.901, slant 45", "tr38901", "45deg"),
    Case("isotropic, circular", "iso", "RHCP"),
    Case("4 x 8 array, steered", "tr38901", rows=4, columns=8, steer=(20.0, -10.0)),
    Case("2 x 3 array, precoded", rows=2, columns=3),
    Case("diffuse, S = 0.7", roughness=(0.7, 0.3)),
    Case("3 sites", "tr38901", sites=NETWORK),
]


def sionna_maps(case: Case, samples: int) -> dict[str, Map]:
    scene = rt.load_scene(rt.scene.simple_street_canyon)
    scene.frequency, scene.bandwidth, scene.tx_array = HERTZ, BANDWIDTH, case.array()
    for material in scene.radio_materials.values():
        material.scattering_coefficient, material.xpd_coefficient = case.roughness
    for number, site in enumerate(case.sites):
        scene.add(
            rt.Transmitter(f"tx{number}", position=site.position, look_at=site.look_at, power_dbm=site.dbm)
        )
    # Importing Sionna chooses Mitsuba's variant, which its types need.
    import mitsuba as mi

    precoding = np.kron(np.array(POLARIZATIONS[case.polarization]), case.weights())
    result = rt.RadioMapSolver()(
        scene,
        center=[0, 0, HEIGHT],
        orientation=[0, 0, 0],
        size=SIZE,
        cell_size=[side / count for side, count in zip(SIZE, CELLS, strict=True)],
        precoding_vec=(mi.Float(precoding.real.copy()), mi.Float(precoding.imag.copy())),
        samples_per_tx=samples,
        max_depth=DEPTH,
        diffuse_reflection=case.roughness[0] > 0,
        refraction=True,
        diffraction=False,
    )
    return {"gain": result.path_gain.numpy(), "rss": result.rss.numpy(), "sinr": result.sinr.numpy()}


def wavecone_maps(case: Case, arguments: argparse.Namespace) -> dict[str, Map]:
    flags = {"gain": "-o", "rss": "--rss", "sinr": "--sinr", "server": "--best-server", "noise": "--noise"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "scene.toml").write_text(case.toml(), encoding="utf-8")
        command = [arguments.exe, folder / "scene.toml", "--offline", "--quiet"]
        command += ["--backend", arguments.backend, "--samples", str(arguments.samples)]
        for key, flag in flags.items():
            command += [flag, folder / f"{key}.npy"]
        subprocess.run(command, check=True)
        return {key: np.load(folder / f"{key}.npy") for key in flags}


def report(name: str, ours: Map, theirs: Map, counted: NDArray[np.bool_]) -> bool:
    with np.errstate(divide="ignore"):
        error = 10 * np.log10(ours[counted] / theirs[counted])
    rms = float(np.sqrt(np.mean(error**2)))
    passed = rms <= TOLERANCE_DB
    print(
        f"{name:28} {counted.sum():5} {rms:7.3f} {error.mean():+7.3f} {np.abs(error).max():6.2f}",
        "ok" if passed else "FAILED",
        flush=True,
    )
    return passed


def compare(case: Case, arguments: argparse.Namespace) -> bool:
    ours, theirs = wavecone_maps(case, arguments), sionna_maps(case, arguments.samples)
    settled = (ours["gain"] > 0) & (ours["noise"] < SETTLED)
    if len(case.sites) == 1:
        return report(case.name, ours["gain"], theirs["gain"], settled)
    # SINR needs the interference to be settled too.
    others = ours["rss"].sum(axis=0, dtype=np.float64) - ours["rss"]
    variances = (ours["rss"].astype(np.float64) * ours["noise"]) ** 2
    steady = settled & (variances.sum(axis=0) - variances <= (SETTLED * others) ** 2)
    served = steady.any(axis=0)
    same = (ours["server"][0] == theirs["rss"].argmax(axis=0) + 1)[served]
    passed = report(f"{case.name}, strength", ours["rss"], theirs["rss"], settled)
    passed &= report(f"{case.name}, SINR", ours["sinr"], theirs["sinr"], steady)
    print(f"{case.name + ', best server':28} {same.size:5} the same in {same.mean():.1%}")
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--exe", default="target/release/wavecone")
    parser.add_argument("--backend", default="cpu", choices=["cpu", "gpu"])
    parser.add_argument("--samples", type=int, default=4_000_000, help="per transmitter, in both programs")
    parser.add_argument("--only", default="", help="run the cases whose names hold this text")
    arguments = parser.parse_args()
    cases = [case for case in CASES if arguments.only in case.name]
    if not cases:
        parser.error(f"no case is named like {arguments.only!r}")
    print(f"{'case (differences in dB)':28} {'cells':>5} {'RMS':>7} {'mean':>7} {'worst':>6}")
    results = [compare(case, arguments) for case in cases]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
