"""Quadrature, roots and the renewal equation. Nothing here knows of maintenance."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Function = Callable[[Array], Array]
