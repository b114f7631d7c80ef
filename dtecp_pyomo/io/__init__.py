"""Read and write files. docs/files.md describes the formats."""

from .design import read_design
from .outputs.frames import result_to_frame, result_to_geo_frame
from .outputs.instance_files import write_instance
from .outputs.result_files import check_writable, write_result
from .outputs.result_json import read_result, result_to_dict
from .reading import read

__all__ = [
    "check_writable",
    "read",
    "read_design",
    "read_result",
    "result_to_dict",
    "result_to_frame",
    "result_to_geo_frame",
    "write_instance",
    "write_result",
]
