"""The Python to start for a second process. Inside QGIS or a frozen program, `sys.executable` is none."""

import os
import re
import sys
from pathlib import Path

_NAME_OF_A_PYTHON = re.compile(r"python[\d.]*[dtw]?(\.exe)?", re.IGNORECASE)


def python_program() -> str:
    """An interpreter of this installation. Raises `OSError` if it has none."""
    if not getattr(sys, "frozen", False):
        own_name = "python.exe" if os.name == "nt" else "bin/python{}.{}".format(*sys.version_info)
        for path in (Path(sys.executable or ""), Path(sys.exec_prefix, own_name)):
            if _NAME_OF_A_PYTHON.fullmatch(path.name) and os.access(path, os.X_OK):
                return str(path)
    raise OSError("there is no Python interpreter to start")


def python_command(module: str, function: str, *arguments: str) -> list[str]:
    """The command that calls a function with these arguments, and finds modules where we do."""
    count = len(arguments) + 1
    program = f"import sys; sys.path[:] = sys.argv[{count}:]; from {module} import {function}; "
    program += f"{function}(*sys.argv[1:{count}])"
    return [python_program(), "-c", program, *arguments, *map(str, sys.path)]
