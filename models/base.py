"""The base model, filled from a .dat file. Run it, or: pyomo solve --solver=dtecp base.py base.dat"""

from pathlib import Path

import dtecp_pyomo as dtecp

model = dtecp.abstract_model()


def build():
    return model.create_instance(str(Path(__file__).with_suffix(".dat")))


if __name__ == "__main__":
    filled = build()
    result = dtecp.solve(filled)
    print(result.status, result.cost, [link for link in filled.EDGES if filled.x[link].value])
