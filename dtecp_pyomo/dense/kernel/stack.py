"""The nodes that wait, each with a copy of its parent's tableau.

All that describes a node, but for the tableau's cells, lies in one block of memory, its *frame*. Frame 0 is
the node at work: the arrays of the domain and the tableau are views of it. So one copy saves them all.
"""

from typing import NamedTuple

from ...arrays import Floats, Ints
from ...compiling.jit import inlined
from .tableau import Tableau, padded_width


class Stack(NamedTuple):
    frames: Ints
    cells: Floats  # those of the waiting nodes, end to end
    cell_ends: Ints  # for each frame
    depth: Ints  # one number: how many nodes wait


@inlined
def has_room(stack: Stack, tableau: Tableau) -> bool:
    """Whether one more node can wait, however large its tableau grows."""
    depth = stack.depth[0]
    return depth + 1 < len(stack.frames) and stack.cell_ends[depth] + tableau.cells.size <= len(stack.cells)


@inlined
def push(stack: Stack, tableau: Tableau) -> None:
    depth, width = stack.depth[0] + 1, padded_width(tableau)
    end = stack.cell_ends[depth - 1]
    for line in range(tableau.shape.height):
        _copy(stack.cells[end:], tableau.cells[line], width)
        end += width
    _copy(stack.frames[depth], stack.frames[0], stack.frames.shape[1])
    stack.depth[0], stack.cell_ends[depth] = depth, end


@inlined
def pop(stack: Stack, tableau: Tableau) -> None:
    _copy(stack.frames[0], stack.frames[stack.depth[0]], stack.frames.shape[1])
    stack.depth[0] -= 1
    start, width = stack.cell_ends[stack.depth[0]], padded_width(tableau)
    for line in range(tableau.shape.height):
        _copy(tableau.cells[line], stack.cells[start + line * width :], width)


@inlined
def _copy(target: Floats | Ints, source: Floats | Ints, length: int) -> None:
    for place in range(length):
        target[place] = source[place]
