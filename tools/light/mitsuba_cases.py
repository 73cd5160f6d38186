#!/usr/bin/env python3
"""Writes Mitsuba's pictures of the cases in tests/data/mitsuba. Needs the package mitsuba."""

import importlib
import tomllib
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[2] / "tests/data/mitsuba"
SPP = 16384


def main() -> None:
    mitsuba = importlib.import_module("mitsuba")
    mitsuba.set_variant("scalar_spectral")
    mitsuba.file_resolver().append(str(FOLDER))
    layers: list[np.ndarray] = []
    for _, body in sorted(tomllib.loads((FOLDER / "cases.toml").read_text()).items()):
        scene = mitsuba.load_string(f'<scene version="3.0.0">{body}<include filename="view.xml"/></scene>')
        integrator = scene.integrator() or mitsuba.load_dict({"type": "path"})
        picture = np.array(mitsuba.render(scene, integrator=integrator, spp=SPP))
        # As wavecone has them: channels first, and rows from the lowest.
        layers.extend(picture[::-1].transpose(2, 0, 1))
    np.save(FOLDER / "expected.npy", np.ascontiguousarray(layers, dtype=np.float32))


if __name__ == "__main__":
    main()
