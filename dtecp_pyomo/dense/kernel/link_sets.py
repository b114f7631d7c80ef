"""Sets of links as arrays of 64-bit words. Link e is bit e % 64 of word e // 64.

The last part of the file teaches Numba two of the processor's instructions, so that compiled code can say
`for link in links_in(links)` at no cost for the links that are absent.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, register_model, type_callable

from ...arrays import Ints
from ...compiling.jit import inlined

LinkSet = Ints
NONE = -1  # in place of a link, a site, a row or a column


@inlined
def has(links: LinkSet, link: int) -> bool:
    return links[link >> 6] >> (link & 63) & 1 != 0


@inlined
def add(links: LinkSet, link: int) -> None:
    links[link >> 6] |= np.int64(1) << (link & 63)


@inlined
def discard(links: LinkSet, link: int) -> None:
    links[link >> 6] &= ~(np.int64(1) << (link & 63))


@inlined
def discard_all(links: LinkSet, others: LinkSet) -> None:
    for word in range(len(links)):
        links[word] &= ~others[word]


@inlined
def keep_only(links: LinkSet, others: LinkSet) -> None:
    for word in range(len(links)):
        links[word] &= others[word]


@inlined
def assign(links: LinkSet, others: LinkSet) -> None:
    for word in range(len(links)):
        links[word] = others[word]


@inlined
def count(links: LinkSet) -> int:
    return count_common(links, links)


@inlined
def count_common(first: LinkSet, second: LinkSet) -> int:
    total = 0
    for word in range(len(first)):
        total += _bits_in(first[word] & second[word])
    return total


def links_in(links: LinkSet) -> Iterator[Any]:
    """Ascending. A link that is discarded on the way may still come."""
    return common_links(links, links)


def common_links(first: LinkSet, second: LinkSet) -> Iterator[Any]:
    yield from np.flatnonzero(np.unpackbits((first & second).view(np.uint8), bitorder="little"))


def _bits_in(word: int) -> int:
    return (int(word) % 2**64).bit_count()


# The same three functions, for Numba.


@type_callable(_bits_in)
def _type_of_bits_in(_: Any) -> Any:
    return lambda word: types.int64


@lower_builtin(_bits_in, types.int64)
def _count_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ctpop(arguments[0])


class _Walk(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("walk over links", types.int64)


@register_model(_Walk)
class _WalkModel(models.StructModel):
    def __init__(self, manager: Any, walk: _Walk) -> None:
        words, counter = types.CPointer(types.int64), types.EphemeralPointer(types.int64)
        sets = [("first", words), ("second", words), ("length", types.int64)]
        super().__init__(manager, walk, [*sets, ("words_read", counter), ("bits_left", counter)])


@type_callable(links_in)
def _type_of_links_in(_: Any) -> Any:
    return lambda links: _Walk()


@type_callable(common_links)
def _type_of_common_links(_: Any) -> Any:
    return lambda first, second: _Walk()


@lower_builtin(links_in, types.Array)
@lower_builtin(common_links, types.Array, types.Array)
def _start_walk(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first, second = (
        context.make_array(signature.args[at])(context, builder, arguments[at]) for at in (0, -1)
    )
    walk, zero = context.make_helper(builder, signature.return_type), context.get_constant(types.int64, 0)
    walk.first, walk.second, walk.length = first.data, second.data, first.nitems
    walk.words_read = cgutils.alloca_once_value(builder, zero)
    walk.bits_left = cgutils.alloca_once_value(builder, zero)
    return walk._getvalue()


@lower_builtin("iternext", _Walk)
@iternext_impl(RefType.UNTRACKED)
def _next_link(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    walk = context.make_helper(builder, signature.args[0], arguments[0])
    zero, one, word_size = (context.get_constant(types.int64, number) for number in (0, 1, 64))
    look, read, done = (builder.append_basic_block(name) for name in ("look", "read", "done"))

    builder.branch(look)
    builder.position_at_end(look)
    bits, words_read = builder.load(walk.bits_left), builder.load(walk.words_read)
    is_spent = builder.icmp_signed("==", bits, zero)
    builder.cbranch(builder.and_(is_spent, builder.icmp_signed("<", words_read, walk.length)), read, done)

    builder.position_at_end(read)
    first, second = (builder.load(builder.gep(words, [words_read])) for words in (walk.first, walk.second))
    builder.store(builder.and_(first, second), walk.bits_left)
    builder.store(builder.add(words_read, one), walk.words_read)
    builder.branch(look)

    builder.position_at_end(done)
    builder.store(builder.and_(bits, builder.sub(bits, one)), walk.bits_left)
    lowest = builder.cttz(bits, cgutils.false_bit)
    result.set_valid(builder.not_(is_spent))
    result.yield_(builder.add(builder.mul(builder.sub(words_read, one), word_size), lowest))
