"""The flags that say what to read, which `solve` and `check` share."""

from argparse import ArgumentParser

from .flag_types import pair

# These speak of files, so the built-in example takes none of them.
FILE_FLAGS = ("conflicts", "built", "forbidden", "column", "decimal", "encoding", "sheet")


def input_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    add("--conflicts", action="append", metavar="FILE", help="conflicting pairs or groups; may be repeated")
    add("--built", metavar="FILE", help="links that the network must hold")
    add("--forbidden", metavar="FILE", help="links that it must not hold")
    add("--column", type=pair, action="append", metavar="ROLE=NAME", help="name a column, as in cost=Price")
    add("--decimal", metavar="MARK", help="the decimal mark, a point or a comma")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
