"""How kernels are compiled.

No kernel allocates: its caller hands it scratch arrays. That lets numba's reference counting be switched off, which
would otherwise cost an atomic operation for every array in every call.
"""

import functools
import inspect
import logging
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import DTypeLike, NDArray

try:
    from fmcsp.solver.jit.caching import KernelCache
    from fmcsp.solver.jit.linking import link_into_kernels

    HAS_INTERNALS = True
except (ImportError, AttributeError) as missing:
    HAS_INTERNALS = False
    logging.getLogger(__name__).warning(
        "This numba lacks a part that the solver uses (%s), so the solver is slower and is compiled at every start. "
        "Install FMCSP Planner again to get a numba that fits.",
        missing,
    )

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""A NumPy structured scalar: kernels receive it as a pointer, so it can carry state that they change."""

ALIGNMENT = 128


def kernel(function: Function) -> Function:
    """A cached function that Python calls. It releases the GIL, so threads run it side by side."""
    if not HAS_INTERNALS:
        return numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def inner(function: Function, inlined: bool = False) -> Function:
    """A function for kernels to call. It remains a plain Python function too."""
    if not HAS_INTERNALS:
        return register_jitable(error_model="numpy", forceinline=inlined)(function)
    return link_into_kernels(function, inlined)


def inline(function: Function) -> Function:
    return inner(function, inlined=True)


@functools.cache
def inline_all(module: ModuleType, *but: Callable[..., Any]) -> None:
    """Lets kernels call the model's plain Python. Those named are too long to be repeated in every caller."""
    for function in vars(module).values():
        if inspect.isfunction(function) and function.__module__ == module.__name__:
            inner(function, inlined=function not in but)


def scratch(shape: int | tuple[int, ...], dtype: DTypeLike = np.int64) -> NDArray[Any]:
    """Zeros that are aligned for vector loads and share no cache line with another thread's arrays."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * ALIGNMENT, np.uint8)
    skip = -raw.ctypes.data % ALIGNMENT
    return raw[skip : skip + size].view(dtype).reshape(shape)


def record(**fields: type) -> Record:
    return scratch(1, np.dtype(list(fields.items()), align=True))[0]
