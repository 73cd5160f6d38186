"""Types, shapes and NaN. Each check takes the argument's name first. The library checks ranges."""

import math
import numbers
import os
import reprlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")

U32 = 2**32 - 1
U64 = 2**64 - 1


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"`{name}` must be {wanted}, but it is {reprlib.repr(value)}")


def optional(check: Callable[..., T], name: str, value: object, *limits: object) -> T | None:
    return None if value is None else check(name, value, *limits)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a string", value)
    if value != value.encode(errors="replace").decode():
        raise ValueError(f"`{name}` is not valid Unicode: {value!r}")
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, "a string or a path", value)
    return Path(os.fsdecode(value))


def _scalar(value: object) -> object:
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def number(name: str, value: object) -> float:
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise wrong_type(name, "a number", value)
    try:
        real = float(value)
    except OverflowError:
        real = math.inf
    if not math.isfinite(real):
        raise ValueError(f"`{name}` must be finite, but it is {real}")
    return real


def positive(name: str, value: object) -> float:
    real = number(name, value)
    if real <= 0:
        raise ValueError(f"`{name}` must be above 0, but it is {real}")
    return real


def integer(name: str, value: object, least: int, most: int) -> int:
    """Takes a whole float too, since counts are often written as 1e6."""
    value = _scalar(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        whole = int(value)
    elif (real := number(name, value)).is_integer():
        whole = int(real)
    else:
        raise ValueError(f"`{name}` must be a whole number, but it is {real}")
    if not least <= whole <= most:
        raise ValueError(f"`{name}` must be from {least} to {most}, but it is {reprlib.repr(whole)}")
    return whole


def array(name: str, value: object, shape: tuple[int | None, ...], kinds: str = "iuf") -> NDArray[Any]:
    """Finite numbers of one of NumPy's `kinds`. `None` in `shape` is any length but 0."""
    sides = ", ".join("n" if side is None else str(side) for side in shape)
    wanted = f"({sides}{',' if len(shape) == 1 else ''})"
    if np.ma.is_masked(value):
        raise ValueError(f"`{name}` has masked values")
    try:
        values = np.asarray(value)
    except ValueError:
        raise ValueError(f"`{name}` must have the shape {wanted}, but its rows differ in length") from None
    except (TypeError, RuntimeError) as error:
        raise TypeError(f"`{name}` cannot be read as a NumPy array: {error}") from error
    if values.size and values.dtype.kind not in kinds:
        raise wrong_type(name, f"{'numbers' if 'f' in kinds else 'integers'} of shape {wanted}", value)
    if not values.size:
        raise ValueError(f"`{name}` must have the shape {wanted}, but it is empty")
    if values.ndim != len(shape) or any(a not in (None, b) for a, b in zip(shape, values.shape, strict=True)):
        raise ValueError(f"`{name}` must have the shape {wanted}, but it has {values.shape}")
    if not np.isfinite(values).all():
        place = np.argwhere(~np.isfinite(values))[0].tolist()
        raise ValueError(f"`{name}{place}` must be finite, but it is {values[tuple(place)]}")
    return values


def vector(name: str, value: object, length: int | None = 3) -> list[float]:
    return [float(part) for part in array(name, value, (length,))]


def points(name: str, value: object) -> NDArray[np.float64]:
    return array(name, value, (None, 3)).astype(np.float64)


def indices(name: str, value: object) -> NDArray[np.uint32]:
    values = array(name, value, (None, 3), "iu")
    if values.min() < 0 or values.max() > U32:
        wrong = values.min() if values.min() < 0 else values.max()
        raise ValueError(f"`{name}` must hold indices from 0 to {U32}, but it has {wrong}")
    return values.astype(np.uint32)


def pair(name: str, value: object) -> list[float]:
    """One number stands for both."""
    return [number(name, value)] * 2 if np.isscalar(value) else vector(name, value, 2)


def resolution(name: str, value: object) -> list[int]:
    return [integer(name, side, 1, U32) for side in pair(name, value)]


def index(name: str, value: object, names: list[str]) -> int:
    """A place in `names`, given as that or as the name."""
    if not isinstance(value, str):
        return integer(name, value, 0, len(names) - 1)
    if value not in names:
        raise ValueError(f"`{name}` must be an index or one of {reprlib.repr(names)}, but it is {value!r}")
    return names.index(value)
