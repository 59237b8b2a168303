"""Checks on what a caller passes. Every error names the argument."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any

import numpy as np

from offplan.numerics import Array

Check = Callable[[str, Any], Array]
MAX_ENTRIES = 20_000_000


def numbers(name: str, value: Any) -> Array:
    """`value` as an array of floats, none of them NaN."""
    try:
        given = np.asarray(value)
        is_real = given.dtype.kind in "iuf" or (
            given.dtype.kind == "O" and all(isinstance(item, Real) for item in given.flat)
        )
    except ValueError:
        is_real = False
    if not is_real:
        raise TypeError(f"{name} must be a number or an array of numbers, not {value!r}")
    array = given.astype(float)
    if np.isnan(array).any():
        raise ValueError(f"{name} must not be NaN")
    return array


def _within(rule: str, test: Callable[[Any], Any]) -> Check:
    def check(name: str, value: Any) -> Array:
        if type(value) in (int, float) and test(value):
            return np.array(value, dtype=float)
        array = numbers(name, value)
        allowed = test(array)
        if not allowed.all():
            raise ValueError(f"{name} must be {rule}, not {array[~allowed].flat[0]:g}")
        return array

    return check


positive = _within("positive and finite", lambda x: (x > 0) & (x < np.inf))
non_negative = _within("finite and not negative", lambda x: (x >= 0) & (x < np.inf))
positive_or_infinite = _within("positive", lambda x: x > 0)
zero_to_infinite = _within("zero or more", lambda x: x >= 0)
probability = _within("between 0 and 1 (write 40% as 0.4)", lambda x: (x >= 0) & (x <= 1))


def single(name: str, value: Any, check: Check) -> float:
    array = check(name, value)
    if array.ndim:
        raise TypeError(f"{name} must be a single number, not an array")
    return float(array)


def whole(name: str, value: Any, least: int, most: int) -> int:
    number = int(value) if isinstance(value, Integral) else single(name, value, numbers)
    if isinstance(value, bool) or not least <= number <= most or number != int(number):
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(number)


def counts(name: str, value: Any, least: int, most: int, or_infinite: bool = False) -> Array:
    """An array of whole numbers, held as floats."""
    array = numbers(name, value)
    allowed = (array >= least) & (array <= most) & (array == np.floor(array))
    if not (allowed := allowed | (or_infinite & (array == np.inf))).all():
        raise ValueError(
            f"{name} must be a whole number from {least} to {most:,}, not {array[~allowed][0]:g}"
        )
    return array


def for_pm(name: str, function: Callable[[int], Any], number: int) -> Any:
    """The value that a caller's function gives for one PM."""
    try:
        return function(number)
    except (LookupError, ArithmeticError) as error:
        raise ValueError(
            f"{name} gives no value for PM {number}: define it there, or limit the plan with bounds"
        ) from error


def settle(instance: object, **checks: Check) -> None:
    """Replace the named fields of a frozen dataclass with their checked values."""
    for name, check in checks.items():
        object.__setattr__(instance, name, single(name, getattr(instance, name), check))


def settle_arrays(instance: object, **checks: Check) -> None:
    """Like `settle`, for fields that may hold an array, which is then made read-only."""
    for name, check in checks.items():
        array = check(name, getattr(instance, name))
        array.flags.writeable = False
        object.__setattr__(instance, name, array if array.ndim else float(array))


def common_shape(**values: Any) -> tuple[int, ...]:
    shapes = {name: value.shape for name, value in values.items() if getattr(value, "ndim", 0)}
    try:
        shape = np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None
    if math.prod(shape) > MAX_ENTRIES:
        raise ValueError(f"{', '.join(shapes)} broadcast to {shape}, over {MAX_ENTRIES:,} entries")
    return shape


def broadcast(**arrays: Array) -> tuple[Array, ...]:
    common_shape(**arrays)
    return tuple(np.broadcast_arrays(*arrays.values()))


def one_plan(names: list[str], arrays: tuple[Array, ...]) -> dict[str, float]:
    if arrays[0].ndim:
        raise TypeError(f"{', '.join(names)} must be single numbers to be simulated, not arrays")
    return dict(zip(names, map(float, arrays), strict=True))


def plain(result: Any) -> Any:
    """A float for a single number, and an array otherwise."""
    return float(result) if np.ndim(result) == 0 else result
