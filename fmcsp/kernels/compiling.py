"""How kernels are compiled and where they are cached.

No kernel allocates: its caller hands it scratch arrays. That lets numba's reference counting be switched off, which
would otherwise cost an atomic operation for every array in every call.
"""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numpy.typing import DTypeLike, NDArray

from fmcsp.kernels.linking import link_into_kernels

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any
"""A NumPy structured scalar: kernels receive it as a pointer, so it can carry state that they change."""

ALIGNMENT = 128


def cache_folder() -> Path:
    """Named after the kernel sources, because numba overlooks a change in a file that a cached kernel calls."""
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("FMCSP_CACHE_DIR") or platformdirs.user_cache_dir("fmcsp", appauthor=False)
    return Path(root) / f"kernels-{digest.hexdigest()[:12]}"


_CACHE_FOLDER = cache_folder()


def kernel(function: Function) -> Function:
    """A cached function that Python calls. It releases the GIL, so threads run it side by side."""
    # numba reads this setting when a function is decorated; other libraries keep their own.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE_FOLDER)
    try:
        return numba.njit(cache=True, nogil=True, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """A function for kernels to call. It remains a plain Python function too."""
    return link_into_kernels(function, inlined=False)


def inline(function: Function) -> Function:
    """Like `inner`, and always inlined."""
    return link_into_kernels(function, inlined=True)


def scratch(shape: int | tuple[int, ...], dtype: DTypeLike = np.int64) -> NDArray[Any]:
    """Zeros that are aligned for vector loads and share no cache line with another thread's arrays."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * ALIGNMENT, np.uint8)
    skip = -raw.ctypes.data % ALIGNMENT
    return raw[skip : skip + size].view(dtype).reshape(shape)


def record(**fields: type) -> Record:
    return scratch(1, np.dtype(list(fields.items()), align=True))[0]
