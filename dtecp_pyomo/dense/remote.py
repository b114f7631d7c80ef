"""Lending subtrees to an executor's workers, in rounds.

A worker gets the layout, some subtrees and the best cost, and returns the subtrees that it leaves open and
its best network. It has no checker, so its work counts only if that network passes ours. Otherwise, and if
the worker is lost, its subtrees return as they were, and are searched again.
"""

import threading
import time
import warnings
from contextlib import closing
from dataclasses import dataclass

from ..arrays import Ints
from ..errors import DtecpError
from ..search.clock import Clock
from .compiler import KERNEL
from .diver import Subtree
from .kernel.branching import Pseudocosts
from .layout import Layout
from .scope import Executor
from .search import Search


@dataclass(frozen=True)
class LoanTerms:
    least_steps: int = 2_000_000_000  # at home, before the first round: a worker takes seconds to start
    least_subtrees: int = 4  # for each worker
    first_seconds: float = 10  # of a round. Each is twice as long as the last.
    most_seconds: float = 60
    time_share: float = 0.5  # of what is left, so that the work is back before the time limit
    poll: float = 0.05  # seconds


TERMS = LoanTerms()


@dataclass(frozen=True)
class Loan:
    layout: Layout
    subtrees: list[Subtree]
    pseudocosts: Pseudocosts
    upper: float
    seconds: float


@dataclass
class Repayment:
    subtrees: list[Subtree]
    upper: float  # all that is not in those subtrees is no better than this
    network: Ints | None = None
    nodes: int = 0


def search_loan(loan: Loan) -> Repayment:
    """The job of a worker."""
    if not KERNEL.wait():
        raise DtecpError(f"the built-in tree cannot be compiled there: {KERNEL.error}")
    repayment, deadline = Repayment([], loan.upper), time.monotonic() + loan.seconds

    def offer(links: Ints) -> None:
        value = float(loan.layout.graph.costs[links].sum())
        if value <= search.cutoff:
            repayment.upper, repayment.network = value, links

    search = Search(loan.layout, loan.subtrees, offer, lambda: repayment.upper, loan.pseudocosts)
    for _ in search.slices():
        search.is_winding_up = time.monotonic() > deadline
    repayment.subtrees, repayment.nodes = search.frontier.deal([None], kept_shares=0)[0], search.nodes
    return repayment


class Lender:
    def __init__(self, search: Search, executor: Executor, clock: Clock, ended: threading.Event) -> None:
        self._search, self._executor, self._clock, self._ended = search, executor, clock, ended

    def run(self) -> None:
        """Lend until the search ends, or a whole round fails."""
        search, seconds = self._search, TERMS.first_seconds
        try:
            while not self._ended.wait(TERMS.poll):
                if search.counted("steps") >= TERMS.least_steps and self._round(seconds):
                    seconds = min(2 * seconds, TERMS.most_seconds)
        except DtecpError as error:
            warnings.warn(f"the solve goes on without its executor: {error}", RuntimeWarning, stacklevel=1)

    def _round(self, seconds: float) -> bool:
        search, frontier = self._search, self._search.frontier
        workers = len(frontier) // TERMS.least_subtrees
        if not workers or not (workers := min(workers, self._executor.workers)):
            return False
        seconds = min(seconds, TERMS.time_share * self._clock.seconds_left)
        hands = frontier.deal(range(workers), kept_shares=len(search.divers))
        loans = [Loan(search.layout, hand, search.pseudocosts, search.upper(), seconds) for hand in hands]
        owing, failures = dict(enumerate(hands)), []
        try:
            with closing(self._executor.run(search_loan, loans, cancelled=self._ended.is_set)) as outcomes:
                for worker, outcome in outcomes:
                    if not isinstance(outcome, Repayment):
                        failures.append(outcome.message)
                    elif self._accepts(outcome):
                        owing[worker] = outcome.subtrees
                    frontier.give_back(worker, owing.pop(worker))
        finally:
            for worker, hand in owing.items():
                frontier.give_back(worker, hand)
        if len(failures) == workers and not self._ended.is_set():
            raise DtecpError(failures[0])
        return True

    def _accepts(self, repayment: Repayment) -> bool:
        search = self._search
        search.nodes_elsewhere += repayment.nodes
        if repayment.network is not None:
            search.offer(repayment.network)
        return search.layout.precision.reaches(repayment.upper, search.upper())
