"""Plots each radio case against its reference: `plot.py PICTURE [EXE [FLAGS...]]` (numpy, matplotlib)."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from check import CASES, render

COLUMNS = 5


def main(picture: str, exe: str = "target/release/wavecone", *flags: str) -> None:
    names = sorted(folder.name.removesuffix("-v") for folder in CASES.glob("*-v"))
    rows = -(-len(names) // COLUMNS)
    figure, axes = plt.subplots(rows, COLUMNS, figsize=(15, 2.6 * rows), layout="constrained")
    for name, axis in zip(names, axes.flat, strict=False):
        for polarization, colour in (("v", "tab:blue"), ("h", "tab:orange")):
            case: Path = CASES / f"{name}-{polarization}"
            reference = 10 * np.log10(np.load(case / "expected.npy").ravel())
            result = 10 * np.log10(render(exe, case / "scene.toml", list(flags)).ravel())
            axis.plot(reference, color=colour, linewidth=1, label=f"reference, {polarization.upper()}")
            axis.plot(result, ".", color=colour, markersize=4, label=f"wavecone, {polarization.upper()}")
        axis.set_title(name, fontsize=10)
    figure.legend(*axes.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("cell")
    figure.supylabel("path gain (dB)")
    figure.savefig(picture, dpi=80)


if __name__ == "__main__":
    main(*sys.argv[1:])
