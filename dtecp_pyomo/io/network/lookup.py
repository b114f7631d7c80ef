"""Find many links of an instance at once by their ends, and count the conflicts among them."""

import numpy as np

from ...arrays import Ints, locate
from ...conflicts import Conflicts
from ...errors import InputError
from ...instance import Instance

_BLOCK = 1 << 20


def links_between(instance: Instance, tails: Ints, heads: Ints) -> Ints:
    """The link between each pair of node positions, or -1 where there is none or more than one."""
    wanted, back = np.unique(_codes(tails, heads), return_inverse=True)
    found, counts = np.full(len(wanted), -1), np.zeros(len(wanted), dtype=np.int64)
    for start in range(0, instance.edge_count, _BLOCK):  # an index of all links would double the memory
        block = slice(start, start + _BLOCK)
        places, present = locate(wanted, _codes(instance.tails[block], instance.heads[block]))
        found[places[present]] = start + np.flatnonzero(present)
        np.add.at(counts, places[present], 1)
    return np.where(counts == 1, found, -1)[back]


def check_pair_count(pairs: Ints, promised: int, last_line: int) -> None:
    """A header may count the lines, or count once a pair that is listed in both orders."""
    if promised != len(pairs) and promised != (distinct := len(Conflicts(pairs))):
        doubt = ": is the file truncated?" if distinct < promised else ""
        cause = f"the header promises {promised} conflicts, but the file has {distinct}{doubt}"
        raise InputError(cause, line=last_line)


def _codes(tails: Ints, heads: Ints) -> Ints:
    return np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
