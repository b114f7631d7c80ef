"""The input flags that `solve` and `check` share."""

from argparse import Namespace
from typing import Any

from ..instance import Instance
from ..io import read


def read_instance(args: Namespace) -> Instance:
    return read(
        args.network, args.conflicts, built=args.built, forbidden=args.forbidden, **table_options(args)
    )


def table_options(args: Namespace) -> dict[str, Any]:
    columns = dict(args.column) if args.column else None
    return {"columns": columns, "decimal": args.decimal, "encoding": args.encoding, "sheet": args.sheet}
