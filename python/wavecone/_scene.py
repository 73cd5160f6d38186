"""Loading, building and editing a scene."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType

from numpy.typing import ArrayLike

from . import _checks as checks
from . import _native
from ._antenna import Antenna, native_antenna

Position = tuple[float, float, float]


class Scene:
    """Geometry with transmitters and receivers, or with lights and a camera.

    `load` reads one, and `Scene(frequency)` starts an empty one of radio. An edit that fails changes
    nothing, and where one sets a named thing, `None` keeps what is there.
    A pickle holds all of the scene and
    names no file, but only the same version of wavecone reads it.
    """

    # A misspelt `frequency`, or Sionna RT's `tx_array`, must not be set and then ignored.
    __slots__ = ("_native", "__weakref__")

    def __init__(self, frequency: float = 3.5e9, *, name: str = "scene") -> None:
        """`frequency` is the carrier in hertz, and `name` is for titles and messages."""
        self._native = _native.Scene.radio(checks.text("name", name), checks.number("frequency", frequency))

    @classmethod
    def _of(cls, native: _native.Scene) -> "Scene":
        scene = cls.__new__(cls)
        scene._native = native
        return scene

    def copy(self) -> "Scene":
        """A scene that can be edited apart from this one."""
        return self._of(self._native.copy())

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> "Scene":
        return self.copy()

    def __repr__(self) -> str:
        if self.frequency is None:
            return "<wavecone.Scene of light>"
        counts = f"transmitters={len(self.transmitters)} receivers={len(self.receivers)}"
        return f"<wavecone.Scene at {self.frequency / 1e9:g} GHz: objects={len(self.objects)} {counts}>"

    @contextmanager
    def _edit(self, *changes: object) -> Iterator[_native.Scene]:
        """Makes several `changes` one. A single change cannot fail half way, and is spared the copy."""
        draft = self._native.copy() if sum(change is not None for change in changes) > 1 else self._native
        yield draft
        self._native = draft

    @property
    def frequency(self) -> float | None:
        """The carrier in hertz, which ITU materials follow. Light has none."""
        return self._native.frequency()

    @frequency.setter
    def frequency(self, frequency: float) -> None:
        self._native.set_frequency(checks.number("frequency", frequency))

    def locate(self, latitude: float, longitude: float) -> tuple[float, float]:
        """The scene's x and y at these degrees north and east, on WGS 84."""
        found = self._native.locate(
            checks.number("latitude", latitude), checks.number("longitude", longitude)
        )
        if found is None:
            raise ValueError(
                "the scene has no coordinate system that reaches this `latitude` and `longitude`"
            )
        return found[0], found[1]

    def set_noise_power(self, power: float) -> None:
        """Sets what a receiver hears with no transmitter on, in watts. Only SINR depends on it."""
        self._native.set_noise_power(checks.number("power", power))

    def set_air(
        self,
        *,
        temperature: float | None = None,
        pressure: float | None = None,
        humidity: float | None = None,
        rain: float | None = None,
    ) -> None:
        """Fills the scene with air that absorbs. What is not given is as in the standard atmosphere.

        Args:
            temperature, pressure: At the ground, in kelvin and pascals.
            humidity: The density of water vapour, in kg/m³.
            rain: In mm/h.
        """
        weather = {"temperature": temperature, "pressure": pressure, "humidity": humidity, "rain": rain}
        self._native.set_air([checks.optional(checks.number, *given) for given in weather.items()])

    def remove_air(self) -> None:
        """Makes it a vacuum, and ends any warning that air would matter."""
        self._native.remove_air()

    @property
    def transmitters(self) -> Mapping[str, Position]:
        """Their positions by name, in the order of a result's indices."""
        return _positions(self._native.transmitters())

    def add_transmitter(
        self,
        name: str,
        position: ArrayLike,
        *,
        look_at: ArrayLike | None = None,
        power_dbm: float | None = None,
        antenna: Antenna | None = None,
        velocity: ArrayLike | None = None,
        indoor: bool | None = None,
    ) -> None:
        """Adds a transmitter after the others.

        Args:
            look_at: A point that its boresight is turned to. Otherwise it lies along x.
            power_dbm: Over all its elements. Otherwise 44.
            antenna: Otherwise isotropic and vertical.
            velocity: In m/s. It gives paths their Doppler shifts, and moves nothing.
            indoor: Says that it is meant to be inside a building, so that this draws no warning.
        """
        self._native.add_transmitter(checks.text("name", name), checks.vector("position", position))
        try:
            self.set_transmitter(
                name, look_at=look_at, power_dbm=power_dbm, antenna=antenna, velocity=velocity, indoor=indoor
            )
        except BaseException:
            self._native.remove_transmitter(name)
            raise

    def set_transmitter(
        self,
        name: str,
        *,
        position: ArrayLike | None = None,
        look_at: ArrayLike | None = None,
        power_dbm: float | None = None,
        antenna: Antenna | None = None,
        velocity: ArrayLike | None = None,
        indoor: bool | None = None,
    ) -> None:
        """Moves or changes a transmitter, as for `add_transmitter`. Moving it keeps its direction."""
        self._native.set_transmitter(
            checks.text("name", name),
            checks.optional(checks.vector, "position", position),
            checks.optional(checks.vector, "look_at", look_at),
            checks.optional(checks.number, "power_dbm", power_dbm),
            checks.optional(native_antenna, "antenna", antenna),
            checks.optional(checks.vector, "velocity", velocity),
            checks.optional(checks.flag, "indoor", indoor),
        )

    def remove_transmitter(self, name: str) -> None:
        """Removes a transmitter. The others keep their names."""
        self._native.remove_transmitter(checks.text("name", name))

    @property
    def receivers(self) -> Mapping[str, Position]:
        """Their positions by name, in the order of a result's indices."""
        return _positions(self._native.receivers())

    def add_receiver(
        self,
        name: str,
        position: ArrayLike,
        *,
        look_at: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
    ) -> None:
        """Adds a receiver after the others, for `paths`. Its boresight stays on `look_at` if it moves."""
        self._native.add_receiver(checks.text("name", name), checks.vector("position", position))
        try:
            for change in ({"look_at": look_at}, {"velocity": velocity}):
                self.set_receiver(name, **change)
        except BaseException:
            self._native.remove_receiver(name)
            raise

    def set_receiver(
        self,
        name: str,
        *,
        position: ArrayLike | None = None,
        look_at: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
    ) -> None:
        """Moves or changes a receiver, as for `add_receiver`."""
        name = checks.text("name", name)
        with self._edit(position, look_at, velocity) as scene:
            if position is not None:
                scene.move_receiver(name, checks.vector("position", position))
            if look_at is not None:
                scene.aim_receiver(name, checks.vector("look_at", look_at))
            if velocity is not None:
                scene.set_receiver_velocity(name, checks.vector("velocity", velocity))

    def set_receivers(
        self,
        *,
        antenna: Antenna | None = None,
        look_at: ArrayLike | None = None,
        velocity: ArrayLike | None = None,
    ) -> None:
        """Sets what all receivers share, and so do the cells of a map.

        Args:
            antenna: At first it is isotropic and "VH", and a path gain sums the powers of the two ports.
            look_at, velocity: For each receiver that has none of its own.
        """
        # An antenna is three changes.
        with self._edit(antenna, antenna, look_at, velocity) as scene:
            if antenna is not None:
                scene.set_receiver_antenna(native_antenna("antenna", antenna))
            if look_at is not None:
                scene.aim_receiver(None, checks.vector("look_at", look_at))
            if velocity is not None:
                scene.set_receiver_velocity(None, checks.vector("velocity", velocity))

    def remove_receiver(self, name: str) -> None:
        """Removes a receiver."""
        self._native.remove_receiver(checks.text("name", name))

    @property
    def objects(self) -> tuple[str, ...]:
        """Their names. Each model of a loaded radio scene is one object, named for its file."""
        return tuple(self._native.objects())

    def add_object(self, name: str, vertices: ArrayLike, faces: ArrayLike, material: str) -> None:
        """Adds a mesh of two-sided triangles to a radio scene.

        Args:
            vertices: Of shape (n, 3), in metres.
            faces: Of shape (m, 3): indices into `vertices`.
            material: A built-in one such as "concrete", or one from `define_material`.
        """
        self._native.add_object(
            checks.text("name", name),
            checks.points("vertices", vertices).tobytes(),
            checks.indices("faces", faces).tobytes(),
            checks.text("material", material),
        )

    def set_object(
        self,
        name: str,
        *,
        offset: ArrayLike | None = None,
        material: str | None = None,
        velocity: ArrayLike | None = None,
    ) -> None:
        """Moves or changes an object.

        Args:
            offset: How far to move it from where it is, in metres.
            material: For all of it.
            velocity: In m/s. It gives the paths that meet it their Doppler shifts, and moves nothing.
        """
        name = checks.text("name", name)
        with self._edit(offset, material, velocity) as scene:
            if offset is not None:
                scene.move_object(name, checks.vector("offset", offset))
            if material is not None:
                scene.set_object_material(name, checks.text("material", material))
            if velocity is not None:
                scene.set_object_velocity(name, checks.vector("velocity", velocity))

    def remove_object(self, name: str) -> None:
        """Removes an object."""
        self._native.remove_object(checks.text("name", name))

    @property
    def materials(self) -> tuple[str, ...]:
        """The names that a radio scene's objects give their materials."""
        return tuple(self._native.materials())

    def define_material(
        self,
        name: str,
        base: str | None = None,
        *,
        permittivity: float | None = None,
        conductivity: float | None = None,
        thickness: float | None = None,
        scattering: float | None = None,
        xpd: float | None = None,
    ) -> None:
        """Says what `name` stands for. Every surface that has the name changes, even a built-in name.

        Args:
            base: "pec", "black", or a material of ITU-R P.2040 such as "brick", which follows the frequency.
            permittivity, conductivity: In place of `base`, for all frequencies: relative, and in S/m.
            thickness: In metres. Otherwise the model's, or else 0.1.
            scattering: Its square is the share of reflected power that is diffuse.
            xpd: The share of that which changes polarisation.
        """
        if (base is None) == (permittivity is None) or (base is not None and conductivity is not None):
            raise ValueError("give either `base`, or `permittivity` and perhaps `conductivity`")
        if xpd is not None and scattering is None:
            raise ValueError("`xpd` needs `scattering`")

        def value(name: str, given: object) -> float:
            return checks.optional(checks.number, name, given) or 0.0

        self._native.define_material(
            checks.text("name", name),
            checks.optional(checks.text, "base", base),
            (value("permittivity", permittivity), value("conductivity", conductivity)),
            checks.optional(checks.number, "thickness", thickness),
            None if scattering is None else (value("scattering", scattering), value("xpd", xpd)),
        )

    def set_camera(
        self, position: ArrayLike, look_at: ArrayLike, field_of_view: float, *, up: ArrayLike = (0, 0, 1)
    ) -> None:
        """Moves the camera of a scene of light. `field_of_view` is across the width, in radians."""
        self._native.set_camera(
            checks.vector("position", position),
            checks.vector("look_at", look_at),
            checks.vector("up", up),
            checks.number("field_of_view", field_of_view),
        )


def _positions(named: list[tuple[str, list[float]]]) -> Mapping[str, Position]:
    return MappingProxyType({name: (x, y, z) for name, (x, y, z) in named})


def load(
    source: str | os.PathLike[str],
    *,
    frequency: float | None = None,
    transmitters: ArrayLike | Sequence[str] | None = None,
    sites: str | os.PathLike[str] | None = None,
    receivers: str | os.PathLike[str] | None = None,
    material: str | None = None,
    terrain: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    crs: str | None = None,
    origin: str | None = None,
    foliage: bool | None = None,
) -> Scene:
    """Opens whatever the command line does: a scene file, a model, a map, or a built-in scene like "city".

    A glTF model, or a Mitsuba scene with a camera or a light, is of light unless another argument is given.
    A radio scene needs no transmitter yet.

    Args:
        frequency: The carrier in hertz. A bare model otherwise has 3.5 GHz.
        transmitters: Positions of shape (n, 3), or places such as "36.003071N,78.937061W,24" with their
            heights above the ground. They replace the scene's, and are named "tx1", "tx2" and so on.
        sites, receivers: CSV files of transmitters and of receivers.
        material: The material of all geometry.
        terrain: Tiles of elevation, `.tif` or `.hgt`.
        crs, origin: The coordinate system of x and y, such as "EPSG:32617", and where they are zero.
        foliage: Whether a map's woods and trees weaken waves.
    """
    path = checks.path("source", source)
    given: dict[str, object] = {
        "frequency": checks.optional(checks.number, "frequency", frequency),
        "material": checks.optional(checks.text, "material", material),
        "receivers": checks.optional(checks.path, "receivers", receivers),
        "terrain": [] if terrain is None else [checks.path("terrain", tile) for tile in _several(terrain)],
        "crs": checks.optional(checks.text, "crs", crs),
        "origin": checks.optional(checks.text, "origin", origin),
        "foliage": checks.optional(checks.flag, "foliage", foliage),
        "sites": checks.optional(checks.path, "sites", sites),
        "positions": [],
        "places": [],
    }
    if all(isinstance(place, str) for place in _several(transmitters)):
        given["places"] = [checks.text("transmitters", place) for place in _several(transmitters)]
    elif transmitters is not None:
        given["positions"] = checks.points("transmitters", transmitters).tolist()
    try:
        return Scene._of(_native.Scene.load(path, given))
    except ValueError as error:
        if path.suffix and not os.path.exists(path):
            raise FileNotFoundError(str(error)) from None
        raise


def _several(value: object) -> list[object]:
    return list(value) if isinstance(value, list | tuple) and value else [value]
