"""Keeps compiled kernels on disk. No fault of the cache can fail a run: at worst, a kernel is compiled again.

numba's own cache raises an error for a truncated file or a full disk, and runs damaged machine code. It also
overlooks a change in a file that a cached kernel calls.
"""

import functools
import hashlib
import logging
import os
import pickle
import shutil
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from fmcsp.model.compiled import chains, crews, placing, plant
from fmcsp.solver.jit import compiler_at_work

SOURCES = Path(__file__).parents[1]
TIMING_RULES = [Path(str(module.__file__)) for module in (placing, chains, crews, plant)]
"""The files outside the solver that kernels call."""
CHECKSUM_BYTES = hashlib.sha256().digest_size
KEPT_DAYS = 90
"""How long the kernels of another version stay, in case it is still installed."""


def cache_folder() -> Path:
    """Named after the kernel sources, so that a change in any of them is noticed."""
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [*sorted(SOURCES.rglob("*.py")), *TIMING_RULES]:
        digest.update(source.read_bytes())
    root = os.environ.get("FMCSP_CACHE_DIR") or platformdirs.user_cache_dir("fmcsp", appauthor=False)
    return Path(root).absolute() / f"kernels-{digest.hexdigest()[:12]}"


_FOLDER = cache_folder()
# Looked up at import, where a numba without them can still be met by compiling the plain way.
_reduce, _rebuild = CompileResult._reduce, CompileResult._rebuild


@functools.cache
def _remove_old_kernels() -> None:
    with suppress(OSError):
        for folder in _FOLDER.parent.glob("kernels-" + "[0-9a-f]" * 12):
            if folder != _FOLDER and time.time() - folder.stat().st_mtime > KEPT_DAYS * 86400:
                shutil.rmtree(folder)


class KernelCache(NullCache):
    """One file for each kernel and signature. It begins with a checksum, so half a file counts as none."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, signature: Sequence[Any], context: Any) -> Any:
        """None makes numba compile the kernel, and then call `save_overload`."""
        with suppress(OSError):
            data = self._path(signature, context).read_bytes()
            checksum, content = data[:CHECKSUM_BYTES], data[CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(content).digest():
                return _rebuild(context, *pickle.loads(content))
        compiler_at_work.set()
        return None

    def save_overload(self, signature: Sequence[Any], compiled: Any) -> None:
        compiler_at_work.clear()
        if compiled.library.has_dynamic_globals:  # It holds addresses, which mean nothing to another process.
            return
        content = dumps(_reduce(compiled))
        _remove_old_kernels()
        try:
            _FOLDER.mkdir(parents=True, exist_ok=True)
            self._path(signature, compiled.target_context).write_bytes(hashlib.sha256(content).digest() + content)
        except OSError as error:
            _warn_once(error.strerror)

    def _path(self, signature: Sequence[Any], context: Any) -> Path:
        """Computers that share a folder may differ in their processor, Python or NumPy."""
        key = [*map(str, signature)], context.codegen().magic_tuple(), sys.implementation.cache_tag, np.__version__
        return _FOLDER / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


@functools.cache
def _warn_once(reason: str | None) -> None:
    logging.getLogger(__name__).warning(
        "The compiled solver cannot be kept in %s (%s), so it is compiled again at every start. "
        "Free some space, or set FMCSP_CACHE_DIR to a folder that can be written.",
        _FOLDER,
        reason,
    )
