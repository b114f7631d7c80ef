"""The flags of `bench` and `generate`."""

from argparse import ArgumentParser
from pathlib import Path

from .flag_types import names


def bench_flags(parser: ArgumentParser) -> None:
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
    add("--solver", type=names, action="extend", metavar="A,B", help="scip (default), gurobi, cplex")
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


def generate_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="a new or empty folder")
    add(
        "--kind",
        default="random",
        choices=("random", "fan", "corridor", "operators", "streets"),
        help="random conflicts (default), one of three kinds of local ones, or a street grid with none",
    )
    add("--sites", type=int, default=30, metavar="N", help="the number of sites (default 30)")
    add("--conflicts", type=int, metavar="K", help="the number of random conflicts (default: up to 8 a site)")
    add("--seed", type=int, default=0, metavar="N", help="the random seed (default 0)")
