"""The commands, their flags, and the values that those take."""

from argparse import Action, ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from ..separation.families import FAMILY_NAMES

# How the names of credentials end. Those stay text, also when they look like numbers.
_CREDENTIALS = ("secret", "secretkey", "password", "token", "accessid", "username")


def build_parser() -> ArgumentParser:
    # Abbreviations are off, or every new flag could break somebody's script.
    parser = ArgumentParser(
        prog="dtecp",
        description="Find the cheapest network that survives any one link failure, "
        "when some links exclude each other.",
        epilog="Try: dtecp solve --example",
        allow_abbrev=False,
    )
    release = f"dtecp {version('dtecp-pyomo')}"
    parser.add_argument("--version", action="version", version=release)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, add_flags in (
        ("solve", "find the cheapest network", _solve_flags),
        ("check", "verify a design or audit a network, without a solver", _check_flags),
        ("bench", "measure solvers and formulations on many instances", _bench_flags),
        ("generate", "write a seeded random instance to files", _generate_flags),
        ("warm-up", "compile now what a first solve would compile in the background", _warm_up_flags),
    ):
        command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
        command.allow_abbrev = False
        add_flags(command)
    commands.choices["solve"].add_argument("--version", action="version", version=release)
    return parser


def _solve_flags(parser: ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 a network, 2 bad input, 3 infeasible, 4 stopped without a network."
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("network", nargs="?", metavar="NETWORK", help="a file of links or sites")
    source.add_argument("--example", action="store_true", help="solve the built-in European example")
    _input_flags(parser)

    add = parser.add_argument_group("solving").add_argument
    add("--solver", default="auto", metavar="NAME", help="auto (default), builtin, scip, gurobi or cplex")
    add("--formulation", default="full", metavar="NAME", help="full (default), paper or basic")
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds")
    add("--gap", type=float, default=0.0, metavar="G", help="stop at this gap; 0.01 is 1%% (default 0)")
    add("--threads", type=int, default=1, metavar="N", help="threads for one solve (default 1)")
    add("--scheduler", metavar="ADDRESS", help="share a long built-in tree with an existing Dask cluster")
    add("--seed", type=int, metavar="N", help="the random seed; give one to make the run repeat exactly")
    add("--warm-start", metavar="FILE", help="start from a saved result or a design")
    add("--alternatives", type=int, metavar="N", help="find the N best designs, and show how they differ")
    add("--conflict-costs", action="store_true", help="find what it would save to lift each conflict alone")
    add("--families", type=names, metavar="A,B", help=f"from {', '.join(FAMILY_NAMES)}")
    add("--lazy", type=names, default=[], metavar="A,B", help="add these families as lazy constraints")
    add("--option", type=option, action="append", metavar="KEY=VALUE", help="a native solver option")

    add = _output_flags(parser)
    add("--solver-log", action="store_true", help="show the solver's own log on standard error")
    add("--quiet", action="store_true", help="print no progress and no summary")


def _check_flags(parser: ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 valid, 1 invalid, 2 bad input."
    parser.add_argument("network", metavar="NETWORK", help="a file of links or sites")
    design = parser.add_argument(
        "design",
        metavar="[DESIGN]",
        help="a saved result, or a table of the chosen links; without one, NETWORK's own links are checked",
    )
    design.required = False  # with nargs="?", argparse would refuse a design that follows a flag
    _input_flags(parser)
    _output_flags(parser)


def _output_flags(parser: ArgumentParser) -> Callable[..., Action]:
    """What to write, for `solve` and `check`. Returns the way to add more."""
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the summary")
    add(
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="the plan as .html, .xlsx, .gpkg, .kml, .geojson, .graphml, .csv or .json; may be repeated",
    )
    add("--plot", metavar="FILE", help="draw the network in a .png, .svg or .pdf file")
    return add


def _warm_up_flags(parser: ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 all is compiled and kept, 1 some part is not."


def _input_flags(parser: ArgumentParser) -> None:
    """What to read, for `solve` and `check`."""
    add = parser.add_argument_group("input").add_argument
    add("--conflicts", action="append", metavar="FILE", help="conflicting pairs or groups; may be repeated")
    add("--built", metavar="FILE", help="links that the network must hold")
    add("--forbidden", metavar="FILE", help="links that it must not hold")
    add("--sites", metavar="FILE", help="the sites' coordinates, and perhaps an 'optional' column")
    add(
        "--upgrade",
        action="store_true",
        help="the file's links are built: add straight ones between its sites",
    )
    add("--nearest", type=int, metavar="K", help="try only each site's K nearest, and the Delaunay edges")
    add("--mirrored", choices=("merge", "keep"), help="make one link of A-B and B-A at one cost, or never")
    add(
        "--column",
        type=pair,
        action="append",
        metavar="ROLE=NAME",
        help="name a column, as in cost=Price or cost=3",
    )
    add("--decimal", metavar="MARK", help="the decimal mark, a point or a comma")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1252")
    add("--sheet", action="append", metavar="NAME", help="a workbook's sheet, or a map's layers; '*' is all")

    add = parser.add_argument_group("maps, with distances in metres").add_argument
    add("--snap", type=float, metavar="M", help="join ends and points this near to each other or to a line")
    add("--no-split", action="store_true", help="lines meet only at their ends")
    add("--join-crossings", action="store_true", help="lines that cross meet there")
    add("--roads", metavar="FILE", help="the candidates are these roads")
    add("--reach", type=float, metavar="M", help="how far a site may lie from a road (default 500)")
    add("--corridor", type=float, metavar="M", help="links that run together this near fail together")
    add("--corridor-as", choices=("risk", "conflict"), help="with conflict, they exclude each other instead")

    add = parser.add_argument_group("what the network must survive").add_argument
    add("--paths", type=int, metavar="K", help="any K - 1 links fail at once (default 2)")
    add("--site-failures", action="store_true", help="any one site fails, with its links")
    add("--risks", action="append", metavar="FILE", help="links that fail together; may be repeated")
    add("--optional", metavar="FILE", help="sites that the network may pass through or leave out")
    add("--served", metavar="FILE", help="the only sites that must be served")
    add("--hubs", metavar="FILE", help="sites that a backbone joins, which never fails")
    add("--where-possible", action="store_true", help="protect what can be protected, and list the rest")


def _bench_flags(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 done, 1 a run failed or disagrees with a known optimum, 2 bad input, 4 stopped."
    )
    add = parser.add_argument
    add(
        "instances",
        nargs="*",
        metavar="INSTANCE",
        help="names, glob patterns, or the suites local, local-1000 and local-10000 "
        "(default: the paper's 101 with --data, and else six small ones)",
    )
    add("--data", type=Path, metavar="DIR", help="the data folder")
    add(
        "--solver",
        type=names,
        action="extend",
        metavar="A,B",
        help="scip (default), gurobi, cplex, auto, builtin",
    )
    add(
        "--formulation",
        type=names,
        action="extend",
        metavar="A,B",
        help="full (default), paper, basic, or a variant with chosen families such as full:cut+clique",
    )
    add("--time-limit", type=float, default=300.0, metavar="S", help="seconds for each run (default 300)")
    add("--threads", type=int, default=1, metavar="N", help="threads for one solve (default 1)")
    add("--seed", type=int, default=0, metavar="N", help="the solver's random seed (default 0)")
    add(
        "--output",
        type=Path,
        default=Path("benchmark-results"),
        metavar="DIR",
        help="where rows are saved and resumed from (default benchmark-results)",
    )
    add("--quiet", action="store_true", help="print faults only")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, default=1, metavar="N", help="runs at a time (default 1, for clean timings)")
    add("--scheduler", metavar="ADDRESS", help="run on an existing Dask cluster")


def _generate_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="a new or empty folder")
    add(
        "--kind",
        default="random",
        choices=("random", "fan", "corridor", "operators", "streets", "town"),
        help="random conflicts (default), one of three kinds of local ones, a street grid, or a town's map",
    )
    add(
        "--sites",
        type=int,
        metavar="N",
        help="the number of sites (default 30), or a town's junctions (1000)",
    )
    add("--conflicts", type=int, metavar="K", help="the number of random conflicts (default: up to 8 a site)")
    add("--seed", type=int, default=0, metavar="N", help="the random seed (default 0)")


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise ArgumentTypeError(f"expected a name, '=' and a value, not {text!r}")
    return key.strip(), value


def option(text: str) -> tuple[str, bool | int | float | str]:
    try:
        key, value = pair(text)
    except ArgumentTypeError:  # the text may be a secret
        raise ArgumentTypeError("expected a name, '=' and a value") from None
    if key.lower().endswith(_CREDENTIALS):
        return key, value
    for number in (int, float):
        with suppress(ValueError):
            return key, number(value)
    return key, {"true": True, "false": False}.get(value.lower(), value)
