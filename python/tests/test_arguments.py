"""A wrong argument raises an ordinary exception that names it, and changes nothing."""

import inspect
import pickle
import warnings

import numpy as np
from support import MAP, QUAD, WALL, Case, yard

import wavecone
from wavecone import Antenna

NAN = float("nan")

# No argument takes any of these.
JUNK = [
    NAN,
    -np.inf,
    1j,
    object(),
    b"x",
    {},
    [],
    [[1, 2], [3]],
    [NAN] * 3,
    [[0, NAN, 0]],
    ["a"] * 3,
    np.ones((2,) * 3),
]
JUNK += [10**400, "\udc80"]


class Arguments(Case):
    def calls(self):
        """Every public function and method, with arguments that it accepts."""
        scene, light = yard(), wavecone.load("cornell")
        scene.add_receiver("car", [9, 2, 1.5])
        small = {"scene": light, "resolution": 2, "time_limit": 0.01}
        coverage, image = wavecone.radio_map(scene, **MAP), wavecone.render(**small)
        paths = wavecone.paths(scene, max_depth=1)
        file = {"path": self.folder / "out.png"}
        return (scene, light, coverage, paths, image), [
            (wavecone.load, {"source": "city"}),
            (wavecone.Scene, {}),
            (wavecone.radio_map, {"scene": scene, "center": [0, 0, 1], "size": 5, "samples": 10}),
            (wavecone.paths, {"scene": scene, "receivers": [[1, 2, 3]]}),
            (wavecone.render, small),
            (scene.set_noise_power, {"power": 1e-9}),
            (scene.locate, {"latitude": 50, "longitude": 10}),
            (scene.set_air, {}),
            (scene.remove_air, {}),
            (scene.add_transmitter, {"name": "new", "position": [1, 2, 3]}),
            (scene.set_transmitter, {"name": "mast", "position": [1, 2, 3]}),
            (scene.remove_transmitter, {"name": "mast"}),
            (scene.add_receiver, {"name": "new", "position": [1, 2, 3]}),
            (scene.set_receiver, {"name": "car", "position": [1, 2, 3]}),
            (scene.set_receivers, {"antenna": Antenna(rows=2)}),
            (scene.remove_receiver, {"name": "car"}),
            (scene.add_object, {"name": "new", "vertices": WALL, "faces": QUAD, "material": "wood"}),
            (scene.set_object, {"name": "wall", "offset": [1, 2, 3]}),
            (scene.remove_object, {"name": "wall"}),
            (scene.define_material, {"name": "brick", "permittivity": 2, "scattering": 0.1}),
            (light.set_camera, {"position": [1, 2, 3], "look_at": [0, 0, 0], "field_of_view": 1}),
            (coverage.save, file),
            (coverage.plot, {}),
            (paths.cir, {}),
            (paths.cfr, {"frequencies": [0]}),
            (paths.taps, {"bandwidth": 1e6, "l_min": 0, "l_max": 2}),
            (paths.save, file),
            (paths.plot, {}),
            (paths.plot_profile, {}),
            (image.save, file),
            (image.plot, {}),
        ]

    def test_junk_in_every_argument(self):
        owners, calls = self.calls()
        methods = {
            f"{type(own).__name__}.{name}"
            for own in owners
            for name, value in vars(type(own)).items()
            if inspect.isfunction(value) and name[0] != "_"
        }
        self.assertEqual(methods - {function.__qualname__ for function, _ in calls}, {"Scene.copy"})
        before = pickle.dumps(owners[:2])
        for function, good in calls:
            for name in inspect.signature(function).parameters:
                for junk in JUNK:
                    is_text = isinstance(junk, str) or (name == "terrain" and repr(junk) == repr(["a"] * 3))
                    if is_text and name in ("source", "path", "receivers", "sites", "terrain"):
                        continue  # Any bytes can be a file's name.
                    with self.subTest(function.__qualname__, name=name, junk=repr(junk)[:40]):
                        self.refuses(f"`{name}", function, **good | {name: junk})
        self.assertEqual(pickle.dumps(owners[:2]), before)

    def test_junk_in_every_field_of_an_antenna(self):
        for name in inspect.signature(Antenna).parameters:
            for junk in JUNK:
                with self.subTest(name=name, junk=repr(junk)[:40]):
                    self.refuses(f"`{name}", yard().set_receivers, antenna=Antenna(**{name: junk}))

    def refuses(self, words, function, /, *arguments, **keywords):
        with self.assertRaises((TypeError, ValueError)) as caught:
            function(*arguments, **keywords)
        self.assertIn(words, str(caught.exception))
        self.assertNotIn("::", str(caught.exception))

    def test_values_out_of_range_and_unknown_names(self):
        scene, light = yard(), wavecone.load("cornell")
        before, paths = pickle.dumps(scene), wavecone.paths(scene, [[9, 2, 1.5]], max_depth=1)
        self.refuses("`frequency` must be from 100 kHz", setattr, scene, "frequency", 3.5)
        self.refuses("did you mean `mast`", scene.set_transmitter, "mats", position=[0, 0, 1])
        self.refuses("`look_at` must differ", scene.add_transmitter, "new", [0, 0, 1], look_at=[0, 0, 1])
        self.refuses("`look_at` must differ", scene.add_receiver, "new", [0, 0, 1], look_at=[0, 0, 1])
        self.refuses("`power_dbm` must be from", scene.set_transmitter, "mast", power_dbm=1e9)
        self.refuses(
            "`antenna` of a transmitter", scene.set_transmitter, "mast", antenna=Antenna("iso", "VH")
        )
        self.refuses("`steer`", scene.set_receivers, antenna=Antenna(steer=(30, 0)))
        self.refuses("`polarization`", scene.set_receivers, antenna=Antenna("tr38901", 45))
        self.refuses("`faces[1]` has the index 3", scene.add_object, "new", WALL[:3], QUAD, "wood")
        self.refuses("`faces` must hold indices", scene.add_object, "new", WALL, -QUAD, "wood")
        self.refuses("`faces` must be integers", scene.add_object, "new", WALL, QUAD / 2, "wood")
        self.refuses(
            "did you mean `concrete`", scene.set_object, "wall", offset=[1, 0, 0], material="concret"
        )
        self.refuses("`base` names the unknown", scene.define_material, "new", "cheese")
        self.refuses("`receivers[0]` must be", wavecone.paths, scene, [[1e20, 0, 0]])
        self.refuses("`velocities[0]` must be", wavecone.paths, scene, [[1, 0, 1]], velocities=[[1e9, 0, 0]])
        self.refuses("no receiver", wavecone.paths, scene)
        self.refuses("`Scene.add_transmitter`", wavecone.radio_map, wavecone.Scene())
        self.refuses("`scene` is of light", wavecone.radio_map, light)
        self.refuses("`scene` is of radio", wavecone.render, scene)
        self.refuses('`mode="wave"`', wavecone.render, light, mode="ray", diffraction="utd")
        self.refuses("`frequency` is for radio", wavecone.load, "cornell", frequency=1e9)
        self.refuses("does not fit in memory", paths.taps, 1e6, -(10**9), 10**9, num_time_steps=10**9)
        for name, value in [
            ("above_ground", -1),
            ("backend", "cuda"),
            ("cell_size", 1e-300),
            ("floors", [1e20]),
            ("max_depth", 1001),
            ("resolution", 10**6),
            ("samples", 0.5),
            ("time_limit", 1e300),
        ]:
            self.refuses(f"`{name}`", wavecone.radio_map, scene, **{name: value})
        self.assertRaises(FileNotFoundError, wavecone.load, self.folder / "absent.xml")
        self.assertRaises(AttributeError, setattr, scene, "tx_array", Antenna())
        self.assertEqual(pickle.dumps(scene), before)

    def test_a_warning_blames_the_caller_once_and_stays_with_the_result(self):
        scene = yard()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            paths = wavecone.paths(scene, [[9, 2, 1.5]], max_depth=0)
        self.assertEqual(tuple(str(warning.message) for warning in caught), paths.warnings)
        self.assertEqual([warning.filename for warning in caught], [__file__])
        self.assertIn("`max_depth` raises the limit", paths.warnings[0])
        with self.assertWarnsRegex(UserWarning, "wet_ground at 300 GHz"):
            scene.frequency = 300e9

    def test_the_public_names(self):
        self.assertEqual({name for name in dir(wavecone) if name[0] != "_"}, set(wavecone.__all__))
