"""Print pip constraints that hold each dependency at its lower bound in setup.cfg."""

import re
from pathlib import Path

setup = (Path(__file__).parents[1] / "setup.cfg").read_text()
for name, version in re.findall(r"^ +([\w-]+)(?:\[\w+\])?>=([\d.]+)", setup, re.MULTILINE):
    print(f"{name}=={version}.*")
