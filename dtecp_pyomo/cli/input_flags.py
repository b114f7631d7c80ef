"""The flags that say what to read, which `solve` and `check` share."""

from argparse import ArgumentParser

from .flag_types import pair

# These speak of files, so the built-in example takes none of them.
FILE_FLAGS = (
    "conflicts",
    "built",
    "forbidden",
    "risks",
    "optional",
    "sites",
    "upgrade",
    "nearest",
    "mirrored",
    "column",
    "decimal",
    "encoding",
    "sheet",
)


def input_flags(parser: ArgumentParser) -> None:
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
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the layer of a map")

    add = parser.add_argument_group("what the network must survive").add_argument
    add("--paths", type=int, metavar="K", help="any K - 1 links fail at once (default 2)")
    add("--site-failures", action="store_true", help="any one site fails, with its links")
    add("--risks", action="append", metavar="FILE", help="links that fail together; may be repeated")
    add("--optional", metavar="FILE", help="sites that the network may pass through or leave out")
    add("--where-possible", action="store_true", help="protect what can be protected, and list the rest")
