"""Array types and the few NumPy idioms that several modules share."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NO_INTS: Ints = np.empty(0, dtype=np.int64)


def bucket(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """Return `starts, order` such that `order[starts[k]:starts[k + 1]]` are the places of key k."""
    starts = np.zeros(size + 1, dtype=np.int64)
    np.cumsum(np.bincount(keys, minlength=size), out=starts[1:])
    return starts, np.argsort(keys, kind="stable")


def marked(size: int, places: Ints | list[int]) -> Mask:
    """A mask that is true at these places."""
    mask = np.zeros(size, dtype=bool)
    mask[places] = True
    return mask


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges of these lengths from these starts, one after the other."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def locate(ascending: Ints, wanted: Ints) -> tuple[Ints, Mask]:
    """Return where each wanted value stands in a sorted array, and whether it is there at all."""
    if not len(ascending):
        return np.zeros(wanted.shape, dtype=np.int64), np.zeros(wanted.shape, dtype=bool)
    places = np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)
    return places, ascending[places] == wanted


def chunks(length: int, size: int = 1 << 17) -> Iterator[slice]:
    """Slices that keep the temporaries of a pass over all edges small, and in the processor's cache."""
    return (slice(start, start + size) for start in range(0, length, size))
