"""Read and write files."""

from ..instance import Instance
from .cms import parse_cms
from .dimacs import read_dimacs
from .text import FilePath, blame, read_text, stem, suffix
from .tsplib import parse_tsplib


def read(path: FilePath, conflicts: FilePath | None = None) -> Instance:
    with blame(path):
        parse = parse_cms if suffix(path) in (".cms", ".gcc") else parse_tsplib
        instance = parse(read_text(path), stem(path))
    return instance if conflicts is None else read_dimacs(conflicts, instance)
