"""Lets kernels call a function without numba optimising it first.

`njit` optimises a function and makes machine code of it, then does both again inside each caller, at every level
of the call tree. Here LLVM sees each function once, in the kernel that Python calls, which cuts compile time to
a third. Only this file, indexing.py and caching.py reach into numba's compiler.
"""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from fmcsp.solver.jit.indexing import ForwardIndices

FORWARD_MODULES = "fmcsp.solver.line.", "fmcsp.solver.plant.", "fmcsp.solver.fast.", "fmcsp.model.compiled."
"""Their functions index from the start only."""
Function = TypeVar("Function", bound=Callable[..., Any])


class _UnoptimisedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _general(argument: Any) -> Any:
    """Otherwise a call with the constant 0, or with a narrow integer, would get a version of its own."""
    argument = types.unliteral(argument)
    return types.int64 if argument in (types.int16, types.int32) else argument


def link_into_kernels(function: Function, inlined: bool) -> Function:
    pipeline = ForwardIndices if function.__module__.startswith(FORWARD_MODULES) else Compiler

    @functools.cache
    def compiled(argument_types: tuple[Any, ...]) -> Any:
        flags = Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.forceinline, flags.error_model = False, inlined, "numpy"
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _UnoptimisedLibrary(target.codegen(), function.__qualname__)
        return compile_extra(typing, target, function, argument_types, None, flags, {}, library, pipeline)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, argument_types: tuple[Any, ...], keywords: Any) -> Any:
            return compiled(tuple(map(_general, argument_types))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    return function
