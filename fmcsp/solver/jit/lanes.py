"""A SIMD vector type for numba: one candidate schedule in each lane.

LLVM lowers it to AVX-512, AVX2, SSE or NEON, so every processor takes the same code path. Lanes add, subtract,
multiply and shift with each other and with plain integers, which are broadcast. Code that is written for Rows with
`spread`, `maximum` and `widen` also runs on an array of plain integers.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
ALL_LANES = 2**WIDTH - 1
Lanes = Any
Rows = Any
"""A pointer to consecutive Lanes, indexed like an array: usually one row a machine."""


class LanesType(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(name=f"Lanes{bits}")


@register_model(LanesType)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, _vector(lanes.bits))


def lane_bits(horizon: int) -> int:
    """The narrowest lanes that hold every clock. A 16-bit clock has a 32-bit flow, enough for 2**16 jobs."""
    return 16 if horizon < 2**15 else 32 if horizon < 2**31 else 64


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), WIDTH)


def _as_vector(builder: Any, value: Any, bits: int) -> Any:
    """Broadcasts a plain integer; a vector passes through."""
    if isinstance(value.type, ir.VectorType):
        return value
    resize = builder.trunc if value.type.width > bits else builder.sext
    return broadcast(builder, resize(value, ir.IntType(bits)))


def broadcast(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _vector(32)([0] * WIDTH))


def _overload(symbol: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, LanesType) and (right == left or isinstance(right, types.Integer)) else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(values[0], _as_vector(builder, values[1], signature.return_type.bits))

    type_callable(symbol)(lambda context: result_type)
    lower_builtin(symbol, LanesType, LanesType)(emit)
    lower_builtin(symbol, LanesType, types.Integer)(emit)


_overload(operator.add, "add")
_overload(operator.sub, "sub")
_overload(operator.mul, "mul")
_overload(operator.rshift, "ashr")


@intrinsic
def rows_of(typing: Any, buffer: Any, integer: Any, first_row: Any) -> Any:
    """Views an aligned `buffer`, from `first_row` on, as Rows of the NumPy type `integer`."""
    rows = types.CPointer(LanesType(integer.instance_type.bitwidth))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(buffer)(context, builder, values[0]).data
        return builder.gep(builder.bitcast(data, context.get_value_type(rows)), [values[2]])

    return rows(buffer, integer, types.intp), emit


@intrinsic
def spread(typing: Any, rows: Any, value: Any) -> Any:
    """`value` in every lane, as wide as the lanes of `rows`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_vector(builder, values[1], rows.dtype.bits) if isinstance(rows.dtype, LanesType) else values[1]

    return rows.dtype(rows, types.int64), emit


@intrinsic
def spread_lane(typing: Any, rows: Any, row: Any, lane: Any) -> Any:
    """One lane of `rows[row]`, in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.bitcast(builder.gep(values[0], [values[1]]), ir.IntType(rows.dtype.bits).as_pointer())
        address = builder.gep(first, [values[2]])
        return _as_vector(builder, builder.load(address), rows.dtype.bits)

    return rows.dtype(rows, types.intp, types.intp), emit


@intrinsic
def maximum(typing: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        other = _as_vector(builder, values[1], left.bits) if isinstance(left, LanesType) else values[1]
        return builder.select(builder.icmp_signed(">", values[0], other), values[0], other)

    return left(left, right if isinstance(left, LanesType) else left), emit


@intrinsic
def replace_lane(typing: Any, lanes: Any, lane: Any, source: Any) -> Any:
    """`lanes`, with one lane taken from `source`, which may be a plain integer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        numbers = _vector(lanes.bits)(list(range(WIDTH)))
        chosen = builder.icmp_signed("==", numbers, _as_vector(builder, values[1], lanes.bits))
        return builder.select(chosen, _as_vector(builder, values[2], lanes.bits), values[0])

    return lanes(lanes, types.int64, source), emit


@intrinsic
def widen(typing: Any, lanes: Any) -> Any:
    """The same values with room for their sum over all jobs: 16 bits become 32, and 32 become 64."""
    if isinstance(lanes, types.Integer):
        return lanes(lanes), lambda context, builder, signature, values: values[0]
    wide = LanesType(min(2 * lanes.bits, 64))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sext(values[0], _vector(wide.bits))

    return wide(lanes), emit


@intrinsic
def write(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Stores all lanes in an int64 `array`, from `offset` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        builder.store(builder.sext(values[2], _vector(64)), builder.bitcast(address, _vector(64).as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, lanes), emit


@intrinsic
def below_bits(typing: Any, left: Any, right: Any) -> Any:
    """An integer with bit i set where lane i of `left` is below that of `right`, which may be a plain integer."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        below = builder.icmp_signed("<", values[0], _as_vector(builder, values[1], left.bits))
        return builder.zext(builder.bitcast(below, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(left, right), emit


@intrinsic
def equal_bits(typing: Any, left: Any, right: Any) -> Any:
    """Like `below_bits`, where the lanes are equal."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        equal = builder.icmp_signed("==", values[0], _as_vector(builder, values[1], left.bits))
        return builder.zext(builder.bitcast(equal, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(left, right), emit


@intrinsic
def replace_lanes(typing: Any, lanes: Any, bits: Any, source: Any) -> Any:
    """Like `replace_lane`, for each lane whose bit is set."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        chosen = builder.bitcast(builder.trunc(values[1], ir.IntType(WIDTH)), _vector(1))
        return builder.select(chosen, _as_vector(builder, values[2], lanes.bits), values[0])

    return lanes(lanes, types.int64, source), emit


@intrinsic
def lane_of(typing: Any, lanes: Any, lane: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.sext(builder.extract_element(*values), ir.IntType(64))

    return types.int64(lanes, types.int64), emit


@intrinsic
def look_up(typing: Any, table: Any, indices: Any) -> Any:
    """`table[index]` in each lane. Indices are read as unsigned."""
    found_type = LanesType(table.dtype.bitwidth)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(table)(context, builder, values[0]).data
        found = _vector(found_type.bits)(ir.Undefined)
        for lane in map(ir.IntType(32), range(WIDTH)):
            index = builder.zext(builder.extract_element(values[1], lane), ir.IntType(64))
            found = builder.insert_element(found, builder.load(builder.gep(data, [index])), lane)
        return found

    return found_type(table, indices), emit


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """The number of the lowest bit that is set."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], ir.IntType(1)(0))
