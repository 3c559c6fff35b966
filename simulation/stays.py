"""How long patients stay, as chances by the number of nights."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def chances_of(nights: NDArray[np.int64], unfinished: NDArray[np.bool_] | None = None) -> Floats:
    """The chance of a stay of 0, 1, 2, … nights.

    An `unfinished` stay is known to last at least its nights (Kaplan-Meier). What is left beyond
    the last finished stay goes to the longest of all.
    """
    if not len(nights):
        return np.ones(1)
    if unfinished is None or not unfinished.any():
        return np.bincount(nights) / len(nights)
    ended = np.bincount(nights[~unfinished], minlength=nights.max() + 1)
    cut_off = np.bincount(nights[unfinished], minlength=len(ended))
    could_end = (ended + cut_off)[::-1].cumsum()[::-1] - cut_off
    longer = np.cumprod(1 - ended / np.maximum(could_end, 1))
    longer[-1] = 0
    return np.asarray(-np.diff(longer, prepend=1.0))


def still_there(chances: Floats) -> Floats:
    """The chance of staying more than 0, 1, 2, … nights. The last is exactly 0."""
    return np.append(chances[:0:-1].cumsum()[::-1], 0.0)
