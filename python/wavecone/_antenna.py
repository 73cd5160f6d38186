"""An antenna, for a transmitter or for the receivers."""

import os
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _native


@dataclass(frozen=True, eq=False)
class Antenna:
    """A grid of like elements, in the plane across the boresight. Its values are checked when it is used.

    Attributes:
        pattern: "isotropic", "short_dipole", "half_wave_dipole" or "tr38901", or Sionna RT's name for one.
            Two numbers are a sector's full widths in azimuth and elevation. A path, or a name that ends
            in `.msi` or `.pln`, is a measured pattern.
        polarization: "V", "H", "RHCP", "LHCP" or a slant in radians. Receivers also take "VH", which gives
            each element two ports.
        rows, columns: The numbers of elements.
        horizontal_spacing, vertical_spacing: In wavelengths.
        steer: The beam's azimuth and elevation from the boresight.
        weights: In place of `steer`, a complex number for each element, down each column in turn. Both
            shape path gains. Channels between ports have neither.
    """

    pattern: str | os.PathLike[str] | Sequence[float] = "isotropic"
    polarization: str | float = "V"
    _: KW_ONLY
    rows: int = 1
    columns: int = 1
    horizontal_spacing: float = 0.5
    vertical_spacing: float = 0.5
    steer: Sequence[float] | None = None
    weights: ArrayLike | None = None


def native_antenna(name: str, antenna: object) -> _native.Antenna:
    if not isinstance(antenna, Antenna):
        raise checks.wrong_type(name, "a wavecone.Antenna", antenna)
    if antenna.steer is not None and antenna.weights is not None:
        raise ValueError("`steer` and `weights` both set the elements' phases; keep one of them")
    rows = checks.integer("rows", antenna.rows, 1, checks.U32)
    columns = checks.integer("columns", antenna.columns, 1, checks.U32)
    spacing = [
        checks.positive(key, getattr(antenna, key)) for key in ("horizontal_spacing", "vertical_spacing")
    ]
    weights = checks.optional(checks.array, "weights", antenna.weights, (rows * columns,), "iufc")
    field = antenna.polarization
    return _native.Antenna(
        _pattern(antenna.pattern),
        checks.text("polarization", field)
        if isinstance(field, str)
        else checks.number("polarization", field),
        (rows, columns),
        spacing,
        checks.optional(_angles, "steer", antenna.steer),
        None if weights is None else weights.astype(np.complex128).tobytes(),
    )


def _angles(name: str, value: object) -> tuple[float, float]:
    azimuth, elevation = checks.vector(name, value, 2)
    return azimuth, elevation


def _pattern(pattern: object) -> str | tuple[float, float] | Path:
    if isinstance(pattern, str) and not pattern.lower().endswith((".msi", ".pln")):
        return checks.text("pattern", pattern)
    if isinstance(pattern, str | os.PathLike):
        return checks.path("pattern", pattern)
    return _angles("pattern", pattern)
