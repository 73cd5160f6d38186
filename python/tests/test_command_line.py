"""With the same seed and samples, the package gives the bytes of the command line."""

import csv
import pickle

import numpy as np
from support import GROUND, MAP, QUAD, ROOT, STORED, WALL, Case, yard

import wavecone

YARD = """
frequency = '3GHz'
geometry = [{ file = 'wall.obj', material = 'plaster' }, { file = 'ground.obj', material = 'wet_ground' }]
materials.plaster = { permittivity = 4, conductivity = 0.02, thickness = 0.2, scattering = 0.3, xpd = 0.1 }
sensor = { center = [0, 0, 1.5], right = [1, 0, 0], up = [0, 1, 0], size = [40, 30], resolution = [8, 6] }

[[transmitter]]
position = [-10, 1, 5]
look_at = [0, 0, 3]
power = '33dBm'
polarization = 0.5
antenna = { pattern = 'tr38901' }
array = { rows = 2, columns = 3, vertical_spacing = 0.7, steer = { azimuth = 0.2, elevation = -0.1 } }

[[transmitter]]
position = [9, 4, 3]
antenna = { pattern = 'sector', azimuth_width = 4, elevation_width = 2 }
array = { columns = 2, weights = [1, [0, 2]] }

[receiver]
polarization = 'RHCP'
antenna = { file = 'panel.msi' }
look_at = [0, 0, 50]
"""


class CommandLine(Case):
    def test_the_city_on_both_back_ends(self):
        for backend in ("cpu", "gpu"):
            with self.subTest(backend):
                flags = f"city --backend {backend} --samples 3000 --seed 7 --resolution 40x30 --max-depth 3"
                settings = {"samples": 3000, "seed": 7, "resolution": (40, 30), "max_depth": 3}
                coverage = wavecone.radio_map(wavecone.load("city"), backend=backend, **settings)
                self.assert_same(coverage.path_gain, self.command_map(*flags.split()))
                self.assertEqual((coverage.samples, coverage.backend), (3000, backend))

    def test_every_setting_of_a_map(self):
        office = wavecone.load("office", frequency=5e9, material="glass", transmitters=[[1, 2, 2.5]])
        flags = "office --frequency 5GHz --material glass --tx 1,2,2.5 --samples 2000 --resolution 20"
        for settings, more in [
            ({"mode": "ray", "transmission": False}, "--mode ray --transmission false"),
            ({"beam_size": 4, "estimator": "sampling"}, "--beam-size 4 --estimator sampling"),
            ({"above_ground": 1.1, "max_depth": 1}, "--above-ground 1.1 --max-depth 1"),
        ]:
            coverage = wavecone.radio_map(office, samples=2000, resolution=20, **settings)
            self.assert_same(np.asarray(coverage), self.command_map(*flags.split(), *more.split()))

    def test_a_built_scene_and_each_quantity(self):
        self.write_mesh("wall.obj", WALL)
        self.write_mesh("ground.obj", GROUND)
        (self.folder / "panel.msi").write_bytes((STORED / "panel.msi").read_bytes())
        (self.folder / "yard.toml").write_text(YARD)
        names = ["rss", "sinr", "noise", "best-server"]
        gains = self.command_map("yard.toml", "--samples", 1000, *(f"--{name}={name}.npy" for name in names))

        scene = wavecone.Scene(3e9)
        scene.define_material(
            "plaster", permittivity=4, conductivity=0.02, thickness=0.2, scattering=0.3, xpd=0.1
        )
        scene.add_object("wall", np.asfortranarray(WALL, np.float32), QUAD.astype(">i2"), "plaster")
        scene.add_object("ground", GROUND.tolist(), QUAD, "wet_ground")
        panel = wavecone.Antenna("tr38901", 0.5, rows=2, columns=3, vertical_spacing=0.7, steer=(0.2, -0.1))
        scene.add_transmitter("tx1", [-10, 1, 5], look_at=[0, 0, 3], power_dbm=33, antenna=panel)
        scene.add_transmitter("tx2", [9, 4, 3], antenna=wavecone.Antenna((4, 2), columns=2, weights=[1, 2j]))
        scene.set_receivers(antenna=wavecone.Antenna(STORED / "panel.msi", "RHCP"), look_at=[0, 0, 50])
        coverage = wavecone.radio_map(scene, **MAP)

        self.assert_same(coverage.path_gain, gains)
        for name in names[:3]:
            self.assert_same(getattr(coverage, name), np.load(self.folder / f"{name}.npy"))
        np.testing.assert_array_equal(coverage.best_server, np.load(self.folder / "best-server.npy")[0] - 1)
        coverage.save(self.folder / "saved.npy", "sinr")
        self.assertEqual((self.folder / "saved.npy").read_bytes(), (self.folder / "sinr.npy").read_bytes())

    def test_a_bare_model_gets_its_transmitter_later(self):
        self.write_mesh("ground.obj", GROUND)
        scene = wavecone.load(self.folder / "ground.obj")
        scene.add_transmitter("mast", [1, 2, 9])
        expected = self.command_map("ground.obj", "--tx", "1,2,9", "--samples", 1000, "--resolution", 8)
        self.assert_same(wavecone.radio_map(scene, samples=1000, resolution=8).path_gain, expected)

    def test_a_real_place_that_has_been_pickled(self):
        town, tile = (ROOT / "tests/data/places" / name for name in ("town.osm", "utm.tif"))
        mast, flags = "33.8567S,151.2153E,24", "--samples 2000 --resolution 12 --max-depth 1"
        scene = pickle.loads(pickle.dumps(wavecone.load(town, transmitters=[mast], terrain=tile)))
        coverage = wavecone.radio_map(scene, samples=2000, resolution=12, max_depth=1)
        expected = self.command_map(town, "--tx", mast, "--terrain", tile, *flags.split())
        self.assert_same(coverage.path_gain, expected)
        np.testing.assert_allclose(scene.locate(-33.8567, 151.2153), scene.transmitters["tx1"][:2])
        self.assertIn("ground", wavecone.load(town).objects)

    def test_paths_and_links(self):
        (self.folder / "list.csv").write_text("x,y,z,velocity_x\n60,-8,1.5,3\n10,20,1.5,-5\n")
        flags = "city --receivers list.csv --max-depth 2 --seed 3 --paths paths.npz -o links.csv"
        self.command(*flags.split())
        city, settings = wavecone.load("city"), {"max_depth": 2, "seed": 3}
        for paths in (
            wavecone.paths(
                city, [[60, -8, 1.5], [10, 20, 1.5]], velocities=[[3, 0, 0], [-5, 0, 0]], **settings
            ),
            wavecone.paths(wavecone.load("city", receivers=self.folder / "list.csv"), **settings),
        ):
            with np.load(self.folder / "paths.npz") as expected:
                for name in set(expected) - {"transmitter"}:
                    self.assert_same(getattr(paths, name), expected[name])
                np.testing.assert_array_equal(paths.transmitter, expected["transmitter"], strict=True)
        paths.save(self.folder / "saved.csv")
        table = (self.folder / "links.csv").read_text()
        self.assertEqual((self.folder / "saved.csv").read_text(), table)
        rows = list(csv.DictReader(table.splitlines()))
        for column, values in {
            "path_gain_db": 10 * np.log10(paths.path_gain),
            "point_gain_db": 10 * np.log10(paths.point_gain),
            "k_factor_db": 10 * np.log10(paths.k_factor),
            "delay_spread_ns": 1e9 * paths.delay_spread,
            "line_of_sight": paths.line_of_sight,
        }.items():
            np.testing.assert_allclose(
                values[0], [float(row[column] or "nan") for row in rows], atol=0.01, err_msg=column
            )

    def test_light(self):
        for source, settings, flags in [
            ("cornell", {"spp": 4, "integrator": "bidirectional"}, "--spp 4 --integrator bidirectional"),
            ("star", {"samples": 2000, "diffraction": "utd"}, "--samples 2000 --diffraction utd"),
            (STORED / "sky.xml", {}, ""),
            (STORED / "laser.toml", {"samples": 2000}, "--samples 2000"),
        ]:
            with self.subTest(source):
                image = wavecone.render(wavecone.load(source), resolution=(16, 12), seed=2, **settings)
                words = [source, "--resolution", "16x12", "--seed", 2, "-o", "map.png", *flags.split()]
                self.assert_same(image.pixels, self.command_map(*words)[:, ::-1].transpose(1, 2, 0))
                self.assertEqual(image._repr_png_(), (self.folder / "map.png").read_bytes())


class Edits(Case):
    def test_each_edit_gives_the_scene_that_was_built_so(self):
        edited = yard()
        before = wavecone.radio_map(edited, **MAP).path_gain
        original = edited.copy()
        edited.frequency = 3e9
        edited.set_object("wall", offset=[4, 0, 0], material="glass")
        edited.add_object("shed", WALL + 2, QUAD, "metal")
        edited.remove_object("shed")
        edited.define_material("wet_ground", "concrete")
        edited.add_transmitter("new", [0, 0, 9])
        edited.set_transmitter("new", position=[-3, 2, 4])
        edited.remove_transmitter("mast")

        built = wavecone.Scene(3e9)
        built.add_object("wall", WALL + [4, 0, 0], QUAD, "glass")
        built.add_object("ground", GROUND, QUAD, "concrete")
        built.add_transmitter("new", [-3, 2, 4])
        self.assert_same(
            wavecone.radio_map(edited, **MAP).path_gain, wavecone.radio_map(built, **MAP).path_gain
        )
        self.assertEqual((edited.objects, edited.materials), (("wall", "ground"), ("glass", "wet_ground")))
        self.assertEqual(edited.transmitters, {"new": (-3, 2, 4)})
        self.assert_same(wavecone.radio_map(original, **MAP).path_gain, before)

    def test_receivers_leave_the_map_as_it_was(self):
        scene, settings = (
            wavecone.load(STORED / "antennas.toml"),
            {"samples": 500, "resolution": (10, 8), "mode": "ray"},
        )
        before = wavecone.radio_map(scene, **settings).path_gain
        self.assertEqual(before.ndim, 4)
        for name in ("desk", "door"):
            scene.add_receiver(name, [1, 1, 1])
        scene.set_receiver("door", position=[2, 1, 1])
        scene.remove_receiver("desk")
        self.assert_same(wavecone.radio_map(scene, **settings).path_gain, before)
        self.assertEqual(scene.receivers, {"door": (2, 1, 1)})

    def test_cells_lie_where_they_are_asked_for(self):
        scene = yard()
        coverage = wavecone.radio_map(
            scene, center=[1, 0, 2], size=[9, 4], cell_size=2, floors=[0, 3], samples=10
        )
        self.assertEqual(coverage.path_gain.shape, (1, 2, 2, 5))
        np.testing.assert_allclose(coverage.cell_centers[[0, 1], [0, 1], [0, 4]], [[-3, -1, 2], [5, 1, 5]])
        self.assertEqual(wavecone.radio_map(scene, cell_size=(6, 10), samples=10).best_server.shape, (4, 10))

    def test_noise_power_sets_the_sinr(self):
        scene = yard()
        scene.set_noise_power(1e-9)
        coverage = wavecone.radio_map(scene, **MAP)
        np.testing.assert_allclose(coverage.sinr, coverage.rss / 1e-9, rtol=1e-6)
