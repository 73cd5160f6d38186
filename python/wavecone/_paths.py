"""The paths to receivers, and the channels that they make."""

import importlib
import importlib.util
import io
import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks as checks
from . import _plot, _run
from ._run import Backend, Mode, Progress
from ._scene import Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OutType = Literal["numpy", "torch", "tf", "jax"]

# The module, and its function that takes a NumPy array.
_FRAMEWORKS = {
    "numpy": ("numpy", "asarray"),
    "torch": ("torch", "from_numpy"),
    "tf": ("tensorflow", "convert_to_tensor"),
    "jax": ("jax.numpy", "asarray"),
}

# As in the `.npz` file: up to this `max_depth`, the arrays of vertices are as deep as it.
_PADDED_DEPTH = 8
_I32 = 2**31 - 1


class Paths(_run.Result):
    """What `paths` returns: every path of every link, which is one transmitter with one receiver.

    Names, units and signs are Sionna RT's. `cir`, `cfr` and `taps` have its shapes too. The arrays of
    paths are those of the command line's `.npz` file: a row for each path, sorted by transmitter,
    receiver and delay. It also has `samples`, `seconds`, `backend` and `warnings`.
    """

    def __init__(self, run: _run.Run) -> None:
        super().__init__(run)
        (self._plan,) = _run.plans(run.scene)
        self._transmitters = dict(run.scene.transmitters())
        self._receivers = run.scene.receivers()
        self._depth = min(max(run.scene.effort()[1], 1), _PADDED_DEPTH)
        self._shape, self._count = self._native.links()

    def __len__(self) -> int:
        return self._count

    @cached_property
    def _table(self) -> NDArray[np.float64]:
        return _run.table(self._native.path_table(), 9)

    @cached_property
    def transmitter(self) -> NDArray[np.int32]:
        """Each path's index into the scene's transmitters."""
        return self._table[:, 0].astype(np.int32)

    @cached_property
    def receiver(self) -> NDArray[np.int32]:
        """Each path's index into the receivers."""
        return self._table[:, 1].astype(np.int32)

    @cached_property
    def a(self) -> NDArray[np.complex64]:
        """The gains by path, receive port and transmit port, without the phase of the delay."""
        return np.frombuffer(self._native.path_coefficients(), np.complex64).reshape(-1, *self._shape[1::2])

    @cached_property
    def tau(self) -> NDArray[np.float64]:
        """Each path's delay, in seconds."""
        return self._table[:, 2].copy()

    @cached_property
    def theta_t(self) -> NDArray[np.float32]:
        """Each path's zenith of departure, in the world's frame."""
        return self._table[:, 3].astype(np.float32)

    @cached_property
    def phi_t(self) -> NDArray[np.float32]:
        """Each path's azimuth of departure."""
        return self._table[:, 4].astype(np.float32)

    @cached_property
    def theta_r(self) -> NDArray[np.float32]:
        """The zenith of the direction from the receiver back along each path."""
        return self._table[:, 5].astype(np.float32)

    @cached_property
    def phi_r(self) -> NDArray[np.float32]:
        """The azimuth of that direction."""
        return self._table[:, 6].astype(np.float32)

    @cached_property
    def doppler(self) -> NDArray[np.float32]:
        """Each path's shift in hertz, which is positive while it shortens."""
        return self._table[:, 7].astype(np.float32)

    @cached_property
    def _vertices(self) -> NDArray[np.float64]:
        rows = _run.table(self._native.vertex_table(), 6)
        path, depth = rows[:, :2].astype(np.intp).T
        padded = np.zeros((len(self), max(self._depth, depth.max(initial=0) + 1), 4))
        padded[path, depth] = rows[:, 2:]
        return padded

    @cached_property
    def interactions(self) -> NDArray[np.uint32]:
        """By path and depth: 0 none, 1 reflection, 2 scattering, 4 transmission, 8 diffraction."""
        return self._vertices[..., 0].astype(np.uint32)

    @cached_property
    def vertices(self) -> NDArray[np.float64]:
        """By path, depth and axis, in the scene's coordinates, and 0 where there is none."""
        return self._vertices[..., 1:].copy()

    @cached_property
    def _links(self) -> NDArray[np.float64]:
        return _run.table(self._native.link_table(), len(self._receivers), 4)

    @cached_property
    def path_gain(self) -> NDArray[np.float32]:
        """By transmitter and receiver: the linear mean over the receiver's sphere, without fast fading."""
        return self._values("path_gain").reshape(-1, len(self._receivers))

    @cached_property
    def point_gain(self) -> NDArray[np.float64]:
        """By transmitter and receiver: the path gain at the very point, with its fast fading."""
        return self._links[..., 0].copy()

    @cached_property
    def delay_spread(self) -> NDArray[np.float64]:
        """By transmitter and receiver: the RMS spread in seconds, and NaN with no path."""
        return self._links[..., 1].copy()

    @cached_property
    def k_factor(self) -> NDArray[np.float64]:
        """By transmitter and receiver: the strongest path's power over the others', and NaN with none."""
        return self._links[..., 2].copy()

    @cached_property
    def line_of_sight(self) -> NDArray[np.bool_]:
        """By transmitter and receiver: whether a path meets nothing."""
        return self._links[..., 3] > 0

    def cir(
        self,
        *,
        sampling_frequency: float = 1.0,
        num_time_steps: int = 1,
        normalize_delays: bool = True,
        reverse_direction: bool = False,
        out_type: OutType = "numpy",
    ) -> tuple[Any, Any]:
        """The baseband impulse response, and its delays in seconds.

        The response is complex64, by receiver, port, transmitter, port, path and time step. The delays are
        float32, by receiver, transmitter and path. A link with fewer paths has gains of 0 and delays of -1.

        Args:
            sampling_frequency, num_time_steps: Over these steps, each path turns at its Doppler shift.
            normalize_delays: Whether delays, and their phases, count from each link's first path.
            reverse_direction: Swaps the axes of receivers and transmitters.
            out_type: Whose arrays to return.
        """
        deliver = _Delivery(reverse_direction, out_type)
        gains, delays = self._native.cir(
            _options(sampling_frequency, num_time_steps, normalize_delays, False)
        )
        receivers, _, transmitters, _, count, _ = gains[1]
        tau = np.frombuffer(delays, np.float64).astype(np.float32).reshape(receivers, transmitters, count)
        return deliver.response(*gains), deliver.array(tau, (1, 0, 2))

    def cfr(
        self,
        frequencies: ArrayLike,
        sampling_frequency: float = 1.0,
        num_time_steps: int = 1,
        normalize_delays: bool = True,
        normalize: bool = False,
        reverse_direction: bool = False,
        out_type: OutType = "numpy",
    ) -> Any:  # noqa: ANN401
        """The frequency response, by receiver, port, transmitter, port, time step and frequency.

        Args:
            frequencies: Offsets from the carrier, in hertz.
            normalize: Gives each link a mean power of 1. The other arguments are as for `cir`.
        """
        deliver = _Delivery(reverse_direction, out_type)
        options = _options(sampling_frequency, num_time_steps, normalize_delays, normalize)
        return deliver.response(*self._native.cfr(checks.vector("frequencies", frequencies, None), options))

    def taps(
        self,
        bandwidth: float,
        l_min: int,
        l_max: int,
        sampling_frequency: float | None = None,
        num_time_steps: int = 1,
        normalize: bool = False,
        normalize_delays: bool = True,
        reverse_direction: bool = False,
        out_type: OutType = "numpy",
    ) -> Any:  # noqa: ANN401
        """The response through a sinc filter, by receiver, port, transmitter, port, time step and lag.

        Args:
            bandwidth: The filter's, in hertz. It is also the `sampling_frequency`, unless that is given.
            l_min, l_max: The first and the last lag, in steps of 1 / `bandwidth`.
            normalize: Gives each link a mean energy of 1. The other arguments are as for `cir`.
        """
        deliver = _Delivery(reverse_direction, out_type)
        first = checks.integer("l_min", l_min, -_I32, _I32)
        lags = first, checks.integer("l_max", l_max, first, _I32)
        options = _options(sampling_frequency, num_time_steps, normalize_delays, normalize)
        return deliver.response(*self._native.taps(checks.number("bandwidth", bandwidth), lags, options))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the paths as `.npz`, the links as `.csv`, or a picture of one link as `.png`."""
        file = checks.path("path", path)
        if file.suffix.lower() == ".csv":
            self._native.write(file, "path_gain", None)
        else:
            self._native.write_paths(file)

    def plot(
        self,
        *,
        transmitter: int | str | None = None,
        receiver: int | str | None = None,
        ax: "Axes | None" = None,
    ) -> "Axes":
        """Draws the strongest paths from above with matplotlib, on `ax` or in a new figure.

        Args:
            transmitter, receiver: An index or a name. Otherwise all are drawn.
        """
        rows = self._select(transmitter, receiver)
        starts = np.array(list(self._transmitters.values()))
        ends = np.array([position for _, position in self._receivers])
        # Each link's strongest path comes first, so that a weak link is not left out.
        gains, links = (
            self._table[rows, 8],
            self.transmitter[rows].astype(np.int64) * len(ends) + self.receiver[rows],
        )
        strongest = np.zeros(len(starts) * len(ends))
        np.maximum.at(strongest, links, gains)
        shares = np.divide(gains, strongest[links], out=np.zeros_like(gains), where=gains > 0)
        order = np.argsort(-shares, kind="stable")[: _plot.MOST_PATHS]
        order = order[shares[order] >= _plot.WEAKEST_PATH]
        lines = [
            np.vstack(
                [
                    starts[self.transmitter[row]],
                    self.vertices[row][self.interactions[row] > 0],
                    ends[self.receiver[row]],
                ]
            )
            for row in rows[order]
        ]
        kinds = self.interactions[rows[order]]
        return _plot.routes(ax, self._plan, lines, shares[order], kinds, self._transmitters, ends)

    def plot_profile(
        self, *, transmitter: int | str = 0, receiver: int | str = 0, ax: "Axes | None" = None
    ) -> "Axes":
        """Draws one link's power-delay profile with matplotlib, on `ax` or in a new figure."""
        rows = self._select(transmitter, receiver)
        return _plot.profile(ax, self.tau[rows], self._table[rows, 8], self.interactions[rows])

    def _select(self, transmitter: object, receiver: object) -> NDArray[np.intp]:
        chosen = np.ones(len(self), bool)
        if transmitter is not None:
            chosen &= self.transmitter == checks.index("transmitter", transmitter, list(self._transmitters))
        if receiver is not None:
            chosen &= self.receiver == checks.index(
                "receiver", receiver, [name for name, _ in self._receivers]
            )
        return np.flatnonzero(chosen)

    def __repr__(self) -> str:
        return self._describe(
            f"{len(self):,} paths in {len(self._transmitters)} x {len(self._receivers)} links"
        )

    def _repr_png_(self) -> bytes | None:
        if len(self._transmitters) * len(self._receivers) == 1:
            return _run.png(self.save)
        if importlib.util.find_spec("matplotlib") is None:
            return None
        # Made without pyplot, or the notebook would show it twice.
        from matplotlib.figure import Figure

        figure, file = Figure(layout="constrained"), io.BytesIO()
        self.plot(ax=figure.add_subplot())
        figure.savefig(file, format="png")
        return file.getvalue()


def _options(
    rate: object, steps: object, delays: object, power: object
) -> tuple[float | None, int, bool, bool]:
    return (
        checks.optional(checks.number, "sampling_frequency", rate),
        checks.integer("num_time_steps", steps, 1, checks.U32),
        checks.flag("normalize_delays", delays),
        checks.flag("normalize", power),
    )


class _Delivery:
    """Turns the library's arrays the way that was asked for."""

    def __init__(self, reverse_direction: object, out_type: object) -> None:
        self._is_reversed = checks.flag("reverse_direction", reverse_direction)
        if (word := checks.text("out_type", out_type)) not in _FRAMEWORKS:
            raise ValueError(f"`out_type` must be one of {list(_FRAMEWORKS)}, but it is {word!r}")
        module, function = _FRAMEWORKS[word]
        self._convert = getattr(importlib.import_module(module), function)

    def array(self, values: NDArray[Any], reversal: tuple[int, ...]) -> object:
        return self._convert(
            np.ascontiguousarray(values.transpose(reversal)) if self._is_reversed else values
        )

    def response(self, buffer: bytearray, shape: list[int]) -> object:
        return self.array(np.frombuffer(buffer, np.complex64).reshape(shape), (2, 3, 0, 1, 4, 5))


def paths(
    scene: Scene,
    receivers: ArrayLike | None = None,
    *,
    velocities: ArrayLike | None = None,
    radius: float | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    mode: Mode | None = None,
    max_depth: int | None = None,
    transmission: bool | None = None,
    max_paths: int | None = None,
    seed: int | None = None,
    backend: Backend = "auto",
    progress: Progress = None,
) -> Paths:
    """Finds the paths from every transmitter to every receiver. The scene is not changed.

    Args:
        receivers: Positions of shape (n, 3), in place of the scene's receivers.
        velocities: One for each of those, in m/s.
        radius: That of the sphere round each of those, over which `path_gain` is a mean. Otherwise 1 m.
        samples, time_limit: With neither, the search ends when it has stopped paying.
        max_paths: The most that are kept for each link. The other arguments are as for `radio_map`.
    """
    native = _run.draft(scene, "paths", of_light=False)
    _run.configure(
        native,
        samples=samples,
        time_limit=time_limit,
        mode=mode,
        estimator="paths",
        max_depth=max_depth,
        transmission=transmission,
        max_paths=max_paths,
        seed=seed,
    )
    if receivers is not None:
        positions = checks.points("receivers", receivers)
        native.set_receivers(positions.tobytes(), 1.0 if radius is None else checks.number("radius", radius))
        if velocities is not None:
            for number, velocity in enumerate(
                checks.array("velocities", velocities, positions.shape), start=1
            ):
                try:
                    native.set_receiver_velocity(str(number), velocity.tolist())
                except ValueError as error:
                    raise ValueError(
                        str(error).replace("`velocity`", f"`velocities[{number - 1}]`")
                    ) from None
    elif velocities is not None or radius is not None:
        raise ValueError("`velocities` and `radius` are for the positions in `receivers`, and there are none")
    elif not native.receivers():
        raise ValueError("the scene has no receiver; give `receivers`, or use `Scene.add_receiver`")
    return Paths(_run.trace(native, backend, progress))
