"""What must hold around each solve that a user drives, or the callbacks could not keep the answer right."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from ..errors import InputError, ModelError
from .base import Adapter

_CHANGING_METHODS = ("add_", "remove_", "update_", "set_objective", "set_instance")


def check_domains(x: Sequence[Any]) -> None:
    """The cuts part the integer points from the rest. With a relaxed `x`, solvers do not even call us."""
    for variable in x:
        lower, upper = variable.bounds
        binary = variable.is_integer() and None not in (lower, upper) and lower >= 0 and upper <= 1
        if not (binary or (variable.fixed and variable.value in (0, 1))):
            _refuse_relaxed(variable)


def check_native_domains(adapter: Adapter, x: Sequence[Any]) -> None:
    """The solver's copy counts, and it may differ from the model."""
    integral = adapter.integral(x)
    for variable, is_integral in zip(x, integral, strict=True):
        if not (is_integral or (variable.fixed and any(integral))):
            _refuse_relaxed(variable)


def check_options(adapter: Adapter, arguments: Mapping[str, Any]) -> None:
    """Refuse a solve that would undo a required setting, since Pyomo applies options after all else.

    The options are tried on the solver, which alone knows every spelling and wildcard of a name.
    """
    opt = adapter.opt
    given = [opt.config.solver_options if adapter.follows_model else opt.options]
    given += [arguments.get("options"), arguments.get("solver_options")]
    if arguments.get("options_string"):
        given.append(opt._options_string_to_dict(arguments["options_string"]))
    for options in filter(None, given):
        for name, value in options.items():
            with suppress(Exception):  # Pyomo reports a bad option
                try:
                    adapter.set_option(name, value)
                except Exception:  # Pyomo reads a number from text, too
                    adapter.set_option(name, float(value))
    undone = [name for name, value in adapter.required.items() if adapter.option(name) != value]
    adapter.secure()
    if undone:
        raise InputError(
            f"the callbacks need the {adapter.title} option {undone[0]} at {adapter.required[undone[0]]},"
            " or the answer could be wrong: leave it out of your options"
        )


@contextmanager
def unchangeable(opt: Any) -> Iterator[None]:
    """Refuse changes from within a callback. They would make the solver fail, or crash."""

    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise ModelError(
            "the solver's model cannot change inside a callback: return rows from a separator,"
            " and add variables between solves"
        )

    names = [name for name in dir(opt) if name.startswith(_CHANGING_METHODS)]
    own = {name: vars(opt)[name] for name in names if name in vars(opt)}
    vars(opt).update(dict.fromkeys(names, refuse))
    try:
        yield
    finally:
        for name in names:
            del vars(opt)[name]
        vars(opt).update(own)


def _refuse_relaxed(variable: Any) -> NoReturn:
    raise ModelError(f"{variable.name} must be binary: for the LP bound, use dtecp.root_relaxation")
