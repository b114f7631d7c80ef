"""`attach`: our callbacks on a persistent solver that the user drives."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from dataclasses import dataclass, field, replace
from io import StringIO
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import ModelError, SolverError
from ..instance import Instance
from ..modelling.completion import Completer
from ..modelling.extension import Extension
from ..modelling.graph import network_block, read_graph
from ..modelling.own_part import OwnPart
from ..separation import Inequality, Separator, all_separators
from ..separation.protocol import Columns
from ..separation.users import WrittenRows, checked_separators
from .base import Adapter
from .choice import adapter_for
from .guards import check_domains, check_native_domains, check_options, unchangeable
from .loop import CutLoop, Observer, OwnColumns, Row

_EXTREME_ROW = (
    "a constraint on your own variables has coefficients over 10⁸, or over 10⁸ times apart, so {}:"
    " use dtecp.solve, which gives the solver a safe form of the constraint"
)


@dataclass
class Attachment:
    """What the callbacks have added, over all solves so far."""

    counts: Counter[str] = field(default_factory=Counter)
    cuts: list[Inequality] = field(default_factory=list, repr=False)

    def _record(self, cut: Inequality) -> None:
        self.counts[cut.family] += 1
        self.cuts.append(cut)


class _OwnRows(Observer):
    """Refuses a solution if no values of the variables that are not binary keep the rows as written."""

    def __init__(self, instance: Instance, own: OwnPart, separators: Sequence[Separator]) -> None:
        self._instance, self._separators = instance, separators
        self._own = own.written or own  # with the bounds that the solver knows
        self._completer = Completer(instance, own, separators)

    def objection(self, values: Floats) -> Row | None:
        own, (x, others) = self._own, np.split(values, [self._instance.edge_count])
        network, others = np.flatnonzero(x > 0.5), np.where(own.integral, np.rint(others), others)
        if self._completer.holds(network, others.clip(own.lower, own.upper)):
            return None
        if self._completer.complete(network).least_cost == math.inf:
            return Row.anything_but(values, own.involved_links)
        binary = own.integral & (own.lower >= 0) & (own.upper <= 1)  # a big M may have hidden one of these
        lower, upper = np.where(binary, others, own.lower), np.where(binary, others, own.upper)
        fixed = replace(own, lower=lower, upper=upper)
        if Completer(self._instance, fixed, self._separators).complete(network).least_cost == math.inf:
            return Row.anything_but(values, np.append(own.involved_links, len(x) + np.flatnonzero(binary)))
        return None


def attach(
    opt: Any,
    model: Any,
    *,
    formulation: str = "full",
    families: Iterable[str] | None = None,
    lazy: Iterable[str] = (),
    separators: Iterable[Separator] = (),
) -> Attachment:
    """Make each later `opt.solve()` separate our inequalities, and raise any exception from a callback.

    Args:
        opt: A `gurobi_persistent`, `gurobi_persistent_v2`, `cplex_persistent` or `scip_persistent` solver.
            Attaching again replaces the earlier attachment.
        model: One from `build_model` or `abstract_model`. It becomes the solver's instance, if it has none.
        formulation, families, lazy, separators: As in `solve`.

    Returns:
        A record of the `cuts` that the callbacks add, and of their `counts` by family.

    Raises:
        ModelError: The solver takes no callbacks of ours, or holds another model.
        InputError: A name is unknown, or one of the solver's options would give wrong answers.
    """
    block = network_block(model)
    graph = read_graph(block)
    adapter: Adapter = getattr(opt, "_dtecp_adapter", None) or adapter_for(opt)
    chosen_families = None if families is None else _listed(families)
    choice = formulation, chosen_families, _listed(lazy), _listed(separators)
    attachment = Attachment(Counter({separator.name: 0 for separator in all_separators(graph, *choice)}))
    if adapter.model is None:
        opt.set_instance(model)
    opt._dtecp_adapter = adapter

    def install(arguments: dict[str, Any]) -> bool:
        """Read the model anew, since the user may have changed it. Return whether it has extreme rows."""
        if adapter.model is not model:
            raise ModelError("the solver holds another model: call opt.set_instance(model) first")
        graph = read_graph(network_block(model))
        x = [block.x[edge] for edge in graph.edge_ids]
        check_domains(x)
        with _silence():
            adapter.refresh()
        # Only the conflicts that the solver enforces: cuts from any others would remove valid networks.
        own_separators = checked_separators(choice[-1])
        held = Extension.of_held_rows(model, graph, adapter.holds, bool(own_separators))
        if is_extreme := bool(held.own and held.own.has_extreme_rows):
            warnings.warn(_EXTREME_ROW.format("the optimum may be missed"), RuntimeWarning, stacklevel=3)
        for separator in own_separators:
            separator.serve(held.instance, held.terms)
        loop = CutLoop(
            Columns(held.instance, np.arange(len(x))),
            [*all_separators(held.instance, *choice[:-1], own_separators), WrittenRows(held.rows)],
            _OwnRows(held.instance, held.own, own_separators) if held.own else None,
            attachment._record,
            OwnColumns.of_all(held.variables),
        )
        with _silence():
            adapter.install(loop, [*x, *held.variables])
            check_options(adapter, arguments)
        check_native_domains(adapter, x)
        return is_extreme

    def solve(*models: Any, **options: Any) -> Any:
        if any(given is not model for given in (*models, options.pop("model", model))):
            raise ModelError(
                "the callbacks were attached to another model: call dtecp.attach(opt, model) again"
            )
        is_extreme = install(options)
        try:
            with unchangeable(opt), _raising_from(adapter.loop):
                results = type(opt).solve(opt, model, **options)
        except Exception as error:
            raise adapter.explained(error) from error.__cause__
        if is_extreme and adapter.holds_a_refused_solution():
            raise SolverError(_EXTREME_ROW.format(f"{adapter.title} has kept a network that breaks it"))
        return results

    opt.solve = solve  # first, so that a refusal leaves no solver that runs without our checks
    install({})
    return attachment


@contextmanager
def _raising_from(loop: CutLoop) -> Iterator[None]:
    """A callback's exception comes before whatever Pyomo makes of the stopped solve."""
    try:
        yield
    finally:
        loop.raise_error()


def _silence() -> AbstractContextManager[object]:
    """A user's own Gurobi model announces each change."""
    return redirect_stdout(StringIO())


def _listed(items: Any) -> Any:
    """An iterator could be read only once, and we read it before each solve."""
    return list(items) if hasattr(items, "__next__") else items
