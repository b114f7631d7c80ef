"""The base model, filled from a .dat file."""

from pathlib import Path

import dtecp_pyomo as dtecp


def build():
    return dtecp.abstract_model().create_instance(str(Path(__file__).with_suffix(".dat")))


if __name__ == "__main__":
    model = build()
    result = dtecp.solve(model)
    print(result.status, result.cost, [link for link in model.EDGES if model.x[link].value])
