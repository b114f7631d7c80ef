"""SCIP's settings for speed. No answer depends on them, and a user's options override them."""

from typing import Any

from pyscipopt import SCIP_PARAMSETTING

from ..base import Settings

# For a model of edge variables alone, whose nodes are many and cheap.
_LEAN_TREE = {
    "constraints/linear/sepafreq": 1,
    "constraints/setppc/sepafreq": 1,
    "constraints/logicor/sepafreq": 1,
    "conflict/enable": False,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/maxlookahead": 2,
    "branching/relpscost/inferenceweight": 0.3,
    "branching/relpscost/inititer": 40,
    "branching/relpscost/initcand": 8,
    "lp/rowagelimit": 4,
    "lp/scaling": 0,
    "lp/presolving": False,
}
# After our own cutting planes, most of SCIP's only cost time.
_FEW_CUTS = {
    "separating/zerohalf/freq": 0,
    "separating/clique/freq": 1,
    "separating/maxrounds": 1,
    "separating/maxcuts": 15,
    "separating/minefficacy": 0.02,
}
# SCIP's own zero-half cuts stand in for ours.
_ZERO_HALF_CUTS = {
    "separating/maxroundsroot": 40,
    "separating/maxcutsroot": 200,
    "separating/maxcuts": 50,
    "separating/minefficacy": 1e-4,
    "separating/zerohalf/freq": 5,
    "separating/zerohalf/maxroundsroot": 40,
}
# Without its separators' rows, a model's LP says little.
_OWN_CUTS = {"separating/maxrounds": 8, "separating/maxstallrounds": 4, "separating/minefficacy": 1e-3}


def tune(native: Any, model: Any, settings: Settings) -> None:
    if model.component("own") is None or not len(model.own) or settings.hides_own_rows:
        native.setHeuristics(SCIP_PARAMSETTING.OFF)
        native.setPresolve(SCIP_PARAMSETTING.FAST)
        if not settings.is_baseline:
            native.setSeparating(SCIP_PARAMSETTING.OFF)
            native.setParams(_FEW_CUTS | (_ZERO_HALF_CUTS if settings.lacks_zero_half else {}))
        native.setParams(_OWN_CUTS if settings.hides_own_rows else {})
        native.setParams(_LEAN_TREE)  # last, since switching off the cuts also stops the conflict rows
