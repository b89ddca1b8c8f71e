"""Compiles a function on the promise that it never counts an index from the end, except with a constant.

numba tests every signed index for being negative. In kernels that do little but index, that is a third of the work.
"""

from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _Lowering(Lower):
    def lower_inst(self, statement: Any) -> None:
        value = statement.value if isinstance(statement, ir.Assign) else None
        if isinstance(statement, ir.SetItem):
            self._assume_forwards(statement.target, statement.index)
        elif isinstance(value, ir.Expr) and value.op == "getitem":
            self._assume_forwards(value.value, value.index)
        super().lower_inst(statement)

    def _assume_forwards(self, array: Any, index: Any) -> None:
        if not isinstance(self.typeof(array.name), types.Array):
            return
        kind, value = self.typeof(index.name), self.loadvar(index.name)
        parts = [(kind, value)]
        if isinstance(kind, types.BaseTuple):
            parts = [(each, self.builder.extract_value(value, place)) for place, each in enumerate(kind)]
        for kind, value in parts:
            if isinstance(kind, types.Integer) and not isinstance(kind, types.Literal):
                self.builder.assume(self.builder.icmp_signed(">=", value, llvm.Constant(value.type, 0)))


@register_pass(mutates_CFG=True, analysis_only=False)
class _LoweringPass(NativeLowering):
    _name = "lowering_with_forward_indices"
    lowering_class = _Lowering


class ForwardIndices(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [(_LoweringPass if each is NativeLowering else each, name) for each, name in pipeline.passes]
        pipeline.finalize()
        return [pipeline]
