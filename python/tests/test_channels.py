"""`cir`, `cfr` and `taps` against Sionna RT's own, which `tools/sionna_channels.py` has stored."""

import sys
from types import SimpleNamespace
from unittest import mock

import numpy as np
from support import GROUND, LIGHT_SPEED, QUAD, ROOT, Case

import wavecone

sys.path.append(str(ROOT / "tools"))
import sionna_channels as reference


def solve(backend="cpu"):
    scene = wavecone.Scene(reference.HERTZ)
    scene.define_material("plaster", **reference.MATERIAL)
    for name, corners in reference.OBJECTS.items():
        scene.add_object(name, corners, QUAD, "plaster")
    scene.set_object("wall", velocity=reference.WALL_VELOCITY)
    for name, device in reference.TRANSMITTERS.items():
        scene.add_transmitter(name, **device, antenna=wavecone.Antenna("tr38901", "V", rows=2, columns=3))
    scene.set_receivers(antenna=wavecone.Antenna("dipole", "VH", rows=1, columns=2))
    for name, device in reference.RECEIVERS.items():
        scene.add_receiver(name, **device)
    return wavecone.paths(scene, mode="ray", max_depth=2, transmission=False, backend=backend)


class Channels(Case):
    def test_they_are_sionnas_on_both_back_ends(self):
        stored = self.enterContext(np.load(reference.FILE))
        for backend in ("cpu", "gpu"):
            responses = reference.responses(solve(backend))
            self.assertEqual(set(responses), set(stored))
            for name, found in responses.items():
                with self.subTest(backend=backend, name=name):
                    expected = stored[name]
                    self.assertEqual((found.shape, found.dtype), (expected.shape, expected.dtype))
                    # Sionna's delays are f32, which leaves about 1e-4 rad in a phase.
                    bound = 1e-13 if name.endswith("tau") else 5e-4 * np.abs(expected).max()
                    np.testing.assert_allclose(found, expected, rtol=0, atol=bound)

    def test_free_space(self):
        scene = wavecone.Scene(28e9)
        scene.add_transmitter("mast", [0, 0, 10])
        scene.set_receivers(antenna=wavecone.Antenna(), velocity=[-30, 0, 0])
        paths = wavecone.paths(scene, [[300, 0, 10]])
        a, tau = paths.cir(normalize_delays=False)
        wavelength = LIGHT_SPEED / 28e9
        np.testing.assert_allclose(
            a, wavelength / (4 * np.pi * 300) * np.exp(-2j * np.pi * 300 / wavelength), 1e-4
        )
        np.testing.assert_allclose(
            [tau.item(), paths.doppler.item()], [300 / LIGHT_SPEED, 30 / wavelength], 1e-6
        )

    def test_air_absorbs_until_it_is_removed(self):
        scene = wavecone.Scene(60e9)
        scene.add_transmitter("mast", [0, 0, 10])
        levels = []
        for edit in (scene.set_air, lambda: scene.set_air(rain=25), scene.remove_air):
            edit()
            levels.append(10 * np.log10(wavecone.paths(scene, [[1000, 0, 10]]).path_gain.item()))
        # In dB/km, from the graphs of ITU-R P.676 and P.838.
        np.testing.assert_allclose([levels[2] - levels[0], levels[0] - levels[1]], [15, 10], atol=1)

    def test_a_link_with_no_path(self):
        scene = wavecone.Scene()
        scene.add_object("floor", GROUND, QUAD, "pec")
        scene.add_transmitter("mast", [0, 0, 1])
        paths = wavecone.paths(scene, [[0, 1, -1]], mode="ray", max_depth=2)
        a, tau = paths.cir(num_time_steps=3)
        self.assertEqual((a.shape, tau.shape), ((1, 2, 1, 1, 0, 3), (1, 1, 0)))
        self.assertEqual((len(paths), paths.a.shape, paths.vertices.shape), (0, (0, 2, 1), (0, 2, 3)))
        self.assertFalse(paths.cfr([0, 1e6], normalize=True).any() or paths.path_gain.any())
        self.assertTrue(np.isnan(paths.delay_spread).all())

    def test_another_framework_is_handed_the_array(self):
        paths = solve()
        with mock.patch.dict(sys.modules, torch=SimpleNamespace(from_numpy=lambda array: ("tensor", array))):
            kind, array = paths.cfr([0.0], out_type="torch")
        self.assertEqual(kind, "tensor")
        self.assert_same(array, paths.cfr([0.0]))
