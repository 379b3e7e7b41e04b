"""The decorator of the engine's small functions."""

from scirs.numerics.jit import helper

# They melt into the one kernel that calls them. None allocates, so numba's reference counting
# is switched off: its atomic operations would cost more than a whole step of 150 walkers.
# Python cannot call them, which saves compiling a wrapper for each.
inline = helper(forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
