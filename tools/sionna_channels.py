#!/usr/bin/env python3
"""Stores Sionna RT's `cir`, `cfr` and `taps` of a small scene, for the Python package's tests.

Running it needs `pip install sionna-rt`. The tests import the scene and the calls from here.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

FILE = Path(__file__).resolve().parents[1] / "python/tests/sionna_channels.npz"

HERTZ = 2e9
MATERIAL = {"permittivity": 5.0, "conductivity": 0.05, "thickness": 0.3}
OBJECTS = {
    "ground": [[-30, -20, 0], [30, -20, 0], [30, 20, 0], [-30, 20, 0]],
    "wall": [[-4, 9, 0], [6, 9, 0], [6, 9, 12], [-4, 9, 12]],
}
WALL_VELOCITY = [0.0, 2.0, 0.0]
TRANSMITTERS = {
    "west": {"position": [-10.0, 1.0, 6.0], "look_at": [0.0, 3.0, 2.0], "velocity": [0.0, 0.0, 1.0]},
    "south": {"position": [-3.0, -12.0, 4.0], "look_at": [5.0, 0.0, 4.0]},
}
# The last is beyond the wall's reflection, so its links are padded.
RECEIVERS = {
    "car": {"position": [8.0, 2.0, 1.5], "velocity": [-14.0, 3.0, 0.0]},
    "desk": {"position": [4.0, -3.0, 2.5], "look_at": [0.0, 5.0, 4.0]},
    "far": {"position": [26.0, 6.0, 2.0]},
}


def responses(paths: Any) -> dict[str, NDArray[Any]]:  # noqa: ANN401
    """The same calls on either program's paths."""
    steps = {"sampling_frequency": 500.0, "num_time_steps": 2}
    offsets = [-20e6, 0.0, 7e6]
    found = {
        "cfr": paths.cfr(offsets, out_type="numpy"),
        "cfr_absolute": paths.cfr(offsets, normalize_delays=False, normalize=True, out_type="numpy", **steps),
        "cfr_reversed": paths.cfr(offsets, reverse_direction=True, out_type="numpy"),
        "taps": paths.taps(50e6, -1, 3, num_time_steps=2, out_type="numpy"),
        "taps_normalized": paths.taps(50e6, 0, 2, 500.0, 2, True, False, True, "numpy"),
    }
    for name, options in {
        "cir": {},
        "cir_absolute": steps | {"normalize_delays": False, "reverse_direction": True},
    }.items():
        a, tau = paths.cir(out_type="numpy", **options)
        # Sionna RT's paths come in no order.
        order = np.argsort(np.where(tau < 0, np.inf, tau))
        found[name] = np.take_along_axis(a, order[:, None, :, None, :, None], 4)
        found[f"{name}_tau"] = np.take_along_axis(tau, order, 2)
    return found


def main() -> None:
    import sionna.rt as rt

    scene = rt.load_scene()
    scene.frequency = HERTZ
    material = rt.RadioMaterial(
        "plaster", MATERIAL["thickness"], MATERIAL["permittivity"], MATERIAL["conductivity"]
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, corners in OBJECTS.items():
            file = Path(folder, f"{name}.obj")
            file.write_text("".join(f"v {x} {y} {z}\n" for x, y, z in corners) + "f 1 2 3\nf 1 3 4\n")
            scene.edit(add=rt.SceneObject(fname=str(file), name=name, radio_material=material))
    scene.get("wall").velocity = WALL_VELOCITY
    scene.tx_array = rt.PlanarArray(num_rows=2, num_cols=3, pattern="tr38901", polarization="V")
    scene.rx_array = rt.PlanarArray(num_rows=1, num_cols=2, pattern="dipole", polarization="VH")
    for kind, devices in ((rt.Transmitter, TRANSMITTERS), (rt.Receiver, RECEIVERS)):
        for name, device in devices.items():
            scene.add(kind(name, **device))
    arrays: dict[str, Any] = responses(rt.PathSolver()(scene, max_depth=2, refraction=False))
    np.savez_compressed(FILE, **arrays)


if __name__ == "__main__":
    main()
