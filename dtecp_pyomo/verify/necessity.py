"""The case for a link: the failures that would part served sites without it, and do not with it.

A failure and the missing link make a new cut exactly if the link's signature is a sum of the failed links'
signatures (see design.py). That finds the suspects, and `Survey` says what each of them cuts off.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import combinations, islice, product
from operator import xor
from typing import NamedTuple

from ..requirement import Requirement
from .failures import Failure, Split, Survey

NOTHING = Failure("nothing", None)


@dataclass(frozen=True)
class TryLimits:
    """Each link of a ring guards against the failure of each other one, so the trying must end somewhere."""

    tries: int = 100_000  # for all links together
    least_tries: int = 6  # for one link


LIMITS = TryLimits()


class Loss(NamedTuple):
    split: Split  # without the link
    anyway: int  # the sites that the failure cuts off even with the link


class Necessity(NamedTuple):
    losses: list[Loss]  # the worst first
    is_complete: bool  # or else only some of the suspects were tried


def necessities(
    survey: Survey, requirement: Requirement, links: Sequence[int], skipped: Collection[Failure] = ()
) -> Iterator[Necessity]:
    """The case for each of these links, from a survey with one link to spare.

    The `skipped` failures of single links and sites are not tried, as others stand for them.
    """
    signatures, with_link = survey.design.signatures, cache(survey.split)
    tries = max(LIMITS.tries // max(len(links), 1), LIMITS.least_tries)
    alike: dict[int, list[int]] = defaultdict(list)
    for link, signature in sorted(signatures.items()):
        if signature and Failure("link", (link,)) not in skipped:
            alike[signature].append(link)
    singles = _single_failures(survey, requirement, alike, skipped)

    for link in links:
        suspects, is_complete = [], True
        if signatures.get(link) == 0:  # a bridge
            suspects = [NOTHING]
        elif link in signatures:
            suspects = singles.get(signatures[link], [])
            if requirement.paths > 2:
                sets = list(islice(_link_sets(alike, signatures[link], requirement.paths - 1), tries + 1))
                suspects, is_complete = [*suspects, *filter(None, sets)], len(sets) <= tries
        losses = []
        for failure in suspects[:: -(-len(suspects) // tries) or 1]:
            without, anyway = survey.split(failure, [link]), with_link(failure)
            if without and (not anyway or without.served_pieces > anyway.served_pieces):
                losses.append(Loss(without, anyway.cut_off if anyway else 0))
        losses.sort(key=lambda loss: loss.anyway - loss.split.cut_off)
        yield Necessity(losses, is_complete and len(suspects) <= tries)


def _single_failures(
    survey: Survey, requirement: Requirement, alike: dict[int, list[int]], skipped: Collection[Failure]
) -> dict[int, list[Failure]]:
    """For each signature, the links, sites and risks whose failure makes a bridge of a link that has it."""
    design, found = survey.design, defaultdict(list)
    for signature, links in alike.items() if requirement.paths > 1 else ():
        found[signature] = [Failure("link", (link,)) for link in links]
    sites = range(len(design.around) if requirement.site_failures else 0)
    others = [*(Failure("site", site) for site in sites), *(Failure("risk", r) for r in requirement.risks)]
    for failure in others:
        if failure not in skipped:
            failed = (design.signatures.get(link, 0) for link in survey.failed_links(failure))
            for signature in _spanned(failed, alike):
                found[signature].append(failure)
    return found


def _spanned(signatures: Iterable[int], wanted: Collection[int]) -> list[int]:
    """Those of the wanted signatures that are sums of these."""
    basis: dict[int, int] = {}

    def remainder(signature: int) -> int:
        while pivot := basis.get(signature.bit_length()):
            signature ^= pivot
        return signature

    for signature in filter(None, map(remainder, signatures)):
        basis[signature.bit_length()] = signature
    if 2 ** len(basis) > len(wanted):
        return [signature for signature in wanted if not remainder(signature)]
    sums = [0]
    for pivot in basis.values():
        sums += [total ^ pivot for total in sums]
    return [total for total in sums if total in wanted]


def _link_sets(alike: dict[int, list[int]], signature: int, most_links: int) -> Iterator[Failure | None]:
    """The sets of several links whose signatures sum to this one, and None for each try that gave none."""
    others = sorted(alike.keys() - {signature})
    for size in range(2, min(most_links, len(others)) + 1):
        for some in combinations(others, size - 1):
            last = reduce(xor, some, signature)
            if last > some[-1] and last != signature and last in alike:
                choices = product(*(alike[member] for member in (*some, last)))
                yield from (Failure("links", tuple(sorted(links))) for links in choices)
            else:
                yield None
