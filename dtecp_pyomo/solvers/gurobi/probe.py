"""Whether Gurobi's licence takes a model of some size. As a script, it imports nothing of ours."""

import faulthandler
import subprocess
import sys

import gurobipy as gp

# Before version 13, Gurobi halts every Python thread while it waits for a licence server.
WAITS_ALONE = gp.GRB.VERSION_MAJOR >= 13
_LONGEST_WAIT = 60  # seconds, after which the script ends itself


def licence_covers(variables: int) -> bool:
    if WAITS_ALONE:
        return _solves(variables)
    from ...interpreter import python_program

    try:
        script = [python_program(), "-P", __file__, str(variables)]
    except OSError:
        return _solves(variables)
    streams = subprocess.DEVNULL
    return not subprocess.call(script, stdin=streams, stdout=streams, stderr=streams, start_new_session=True)


def _solves(variables: int) -> bool:
    try:
        with gp.Env(params={"OutputFlag": 0}) as environment, gp.Model(env=environment) as model:
            model.addVars(variables)
            model.optimize()
    except gp.GurobiError:
        return False
    return True


if __name__ == "__main__":
    faulthandler.dump_traceback_later(_LONGEST_WAIT, exit=True)  # this timer needs no Python thread
    sys.exit(not _solves(int(sys.argv[1])))
