"""The built-in branch-and-cut, for dense conflicts. See docs/built-in-tree.md.

    scope        which problems and cores it takes
    compiler     declares the kernel
    layout       a core in the kernel's terms
    workspace    the memory of one thread
    diver        drives the kernel through one subtree, and takes subtrees out of it
    frontier     the open subtrees, which the threads share
    search       which subtree is next, and how far a dive goes
    tree         the search of a core on its threads, and what it proves
    remote       lends subtrees to an executor
    feasibility  the propagation search, for inputs with no known network
    kernel/      the compiled parts

All but the first two import Numba, so ask `compiler.KERNEL` first.
"""
