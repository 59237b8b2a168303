"""The data sets that the book's pages use. data/README.md gives their sources."""

from pathlib import Path

import numpy as np

from offplan.numerics import Array


def shock_absorbers() -> tuple[Array, np.ndarray]:
    """The distance run by each shock absorber, in km, and whether it ended in a failure."""
    path = Path(__file__).parent / "data" / "shock_absorbers.csv"
    distance, failed = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    return distance, failed == 1
