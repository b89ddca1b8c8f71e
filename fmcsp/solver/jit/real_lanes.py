"""Lanes of 32-bit floats, for the few guides that divide. Every operation rounds the same on every processor."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from fmcsp.solver.jit.lanes import WIDTH, LanesType, broadcast

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class RealLanesType(types.Type):
    pass


_REAL_LANES = RealLanesType("RealLanes")


@register_model(RealLanesType)
class RealLanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: RealLanesType) -> None:
        super().__init__(manager, lanes, _VECTOR)


def _overload(symbol: Callable[..., Any], instruction: str) -> None:
    """Either side may be a plain number."""

    def result_type(left: Any, right: Any) -> Any:
        return _REAL_LANES if _REAL_LANES in (left, right) else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sides = (
            value if kind == _REAL_LANES else broadcast(builder, context.cast(builder, value, kind, types.float32))
            for value, kind in zip(values, signature.args, strict=True)
        )
        return getattr(builder, instruction)(*sides)

    type_callable(symbol)(lambda context: result_type)
    for kinds in ((RealLanesType, RealLanesType), (RealLanesType, types.Number), (types.Number, RealLanesType)):
        lower_builtin(symbol, *kinds)(emit)


_overload(operator.add, "fadd")
_overload(operator.mul, "fmul")
_overload(operator.truediv, "fdiv")


@intrinsic
def real(typing: Any, lanes: Any) -> Any:
    return _REAL_LANES(lanes), lambda context, builder, _, values: builder.sitofp(values[0], _VECTOR)


@intrinsic
def truncated(typing: Any, lanes: Any) -> Any:
    """As 32-bit integers. Every lane must fit, used or not."""
    whole = ir.VectorType(ir.IntType(32), WIDTH)
    return LanesType(32)(_REAL_LANES), lambda context, builder, _, values: builder.fptosi(values[0], whole)
