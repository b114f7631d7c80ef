"""The commands and their flags."""

from argparse import ArgumentParser
from importlib.metadata import version

from ..separation.families import FAMILY_NAMES
from .bench_flags import bench_flags, generate_flags
from .flag_types import names, option
from .input_flags import input_flags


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
        ("bench", "measure solvers and formulations on many instances", bench_flags),
        ("generate", "write a seeded random instance to files", generate_flags),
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
    input_flags(parser)

    add = parser.add_argument_group("solving").add_argument
    add("--solver", default="auto", metavar="NAME", help="auto (default), scip, gurobi or cplex")
    add("--formulation", default="full", metavar="NAME", help="full (default), paper or basic")
    add("--time-limit", type=float, metavar="S", help="stop after this many seconds")
    add("--gap", type=float, default=0.0, metavar="G", help="stop at this gap; 0.01 is 1%% (default 0)")
    add("--threads", type=int, default=1, metavar="N", help="threads for one solve (default 1)")
    add("--seed", type=int, metavar="N", help="the random seed; give one to make the run repeat exactly")
    add("--warm-start", metavar="FILE", help="start from a saved result or a design")
    add("--alternatives", type=int, metavar="N", help="find the N best designs, and show how they differ")
    add("--families", type=names, metavar="A,B", help=f"from {', '.join(FAMILY_NAMES)}")
    add("--lazy", type=names, default=[], metavar="A,B", help="add these families as lazy constraints")
    add("--option", type=option, action="append", metavar="KEY=VALUE", help="a native solver option")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object in place of the summary")
    add("--output", metavar="FILE", help="keep the best network in a .json, .csv, .graphml or .geojson file")
    add("--plot", metavar="FILE", help="draw the network in a .png, .svg or .pdf file")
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
    input_flags(parser)
