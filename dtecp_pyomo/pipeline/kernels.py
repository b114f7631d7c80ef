"""All compiled parts, by the names that `dtecp warm-up` shows. Importing this does not import Numba."""

from ..compiling import Kernel
from ..dense.compiler import KERNEL as BUILT_IN_TREE
from ..heuristics.local_search.compiler import KERNEL as LOCAL_SEARCH
from ..separation.zero_half.separator import KERNEL as ZERO_HALF

KERNELS: dict[str, Kernel] = {
    "{0, 1/2} cuts": ZERO_HALF,
    "local search": LOCAL_SEARCH,
    "built-in tree": BUILT_IN_TREE,
}


def compile_all() -> None:
    """Compile them side by side, and wait until each is loaded or has failed."""
    for kernel in KERNELS.values():
        kernel.request(urgent=True)
    for kernel in KERNELS.values():
        kernel.wait()
