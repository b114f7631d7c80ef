"""A result as a pandas frame."""

from typing import Any

from ...errors import DtecpError
from ...result import Result


def result_to_frame(result: Result) -> Any:
    """A row for each link of the network: its `id`, `source`, `target`, `cost`, and whether it is `built`."""
    try:
        import pandas as pd
    except ImportError:
        raise DtecpError("this needs pandas: pip install pandas") from None

    new = {edge.id for edge in result.new_edges}
    rows = [(edge.id, edge.source, edge.target, edge.cost, edge.id not in new) for edge in result.edges]
    frame = pd.DataFrame(rows, columns=["id", "source", "target", "cost", "built"])
    return frame.astype({"cost": float, "built": bool})
