"""Explicit vectors for Numba: `LANES` numbers that arithmetic and comparisons treat side by side.

LLVM's loop vectoriser gives up on a rule with look-ups, and does so silently. These compile straight to LLVM
vector types instead, which become AVX2, AVX-512 or NEON, or scalar code where there is none of them.
Arrays are C-contiguous and indexed [row, lane]. Nothing checks bounds.
"""

# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators, allow-subclassing-any
import operator
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.extending import lower_builtin, models, register_model, type_callable

from analysis.simulation.batch import LANES

# Numba's own annotations count the typing context among an intrinsic's arguments, which callers never pass.
intrinsic: Any = extending.intrinsic

_INDEX = ir.IntType(32)
# The IR builder's method for integers, and for floats. Shifts are logical: the generator's words are bits.
_ARITHMETIC: dict[Any, tuple[Any, Any]] = {
    operator.add: ("add", "fadd"),
    operator.sub: ("sub", "fsub"),
    operator.mul: ("mul", "fmul"),
    operator.truediv: (None, "fdiv"),
    operator.and_: ("and_", None),
    operator.or_: ("or_", None),
    operator.xor: ("xor", None),
    operator.lshift: ("shl", None),
    operator.rshift: ("lshr", None),
}
_COMPARISONS: dict[Any, str] = {operator.lt: "<", operator.gt: ">", operator.eq: "=="}


class Lanes(types.Type):
    def __init__(self, element):
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager, lanes):
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.element).get_value_type(), LANES))


def _as_lanes(context, builder, value, given, wanted):
    """A scalar goes into every lane; lanes of integers are converted."""
    vector = context.get_value_type(wanted)
    if not isinstance(given, Lanes):
        scalar = context.cast(builder, value, given, wanted.element)
        first = builder.insert_element(vector(ir.Undefined), scalar, _INDEX(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, LANES)(None))
    if given == wanted:
        return value
    if isinstance(wanted.element, types.Float):
        return builder.sitofp(value, vector)
    widen = given.element.bitwidth < wanted.element.bitwidth
    return (builder.sext if widen else builder.trunc)(value, vector)


def _define(operation):
    """The right side takes the left side's type."""

    @type_callable(operation)
    def result_type(context):
        def typer(left, right):
            if not isinstance(left, Lanes):
                return None
            return Lanes(types.boolean) if operation in _COMPARISONS else left

        return typer

    @lower_builtin(operation, Lanes, Lanes)
    @lower_builtin(operation, Lanes, types.Number)
    def generate(context, builder, signature, values):
        right = _as_lanes(context, builder, values[1], signature.args[1], signature.args[0])
        floats = isinstance(signature.args[0].element, types.Float)
        if operation in _COMPARISONS:
            compare = builder.fcmp_ordered if floats else builder.icmp_signed
            return compare(_COMPARISONS[operation], values[0], right)
        return getattr(builder, _ARITHMETIC[operation][floats])(values[0], right)


for _operation in (*_ARITHMETIC, *_COMPARISONS):
    _define(_operation)


@intrinsic
def lanes(typing, value, dtype):
    """A scalar, or lanes of integers, as lanes of `dtype`."""
    result = Lanes(dtype.dtype)

    def generate(context, builder, signature, values):
        return _as_lanes(context, builder, values[0], value, result)

    return result(value, dtype), generate


@intrinsic
def where(typing, condition, then, otherwise):
    result = otherwise if isinstance(otherwise, Lanes) else then

    def generate(context, builder, signature, values):
        sides = (_as_lanes(context, builder, values[k], signature.args[k], result) for k in (1, 2))
        return builder.select(values[0], *sides)

    return result(condition, then, otherwise), generate


@intrinsic
def anywhere(typing, condition):
    """Whether it holds in some lane."""

    def generate(context, builder, signature, values):
        bits = builder.bitcast(values[0], ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(condition), generate


def _pointer(context, builder, signature, values):
    """To the first lane of `array[row]`, where these are the first two arguments."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(array.data, [builder.mul(row, row.type(LANES))])


@intrinsic
def load(typing, array, row):
    result = Lanes(array.dtype)

    def generate(context, builder, signature, values):
        vector = context.get_value_type(result).as_pointer()
        return builder.load(builder.bitcast(_pointer(context, builder, signature, values), vector), align=2)

    return result(array, row), generate


@intrinsic
def store(typing, array, row, value):
    def generate(context, builder, signature, values):
        vector = _as_lanes(context, builder, values[2], value, Lanes(array.dtype))
        pointer = _pointer(context, builder, signature, values)
        builder.store(vector, builder.bitcast(pointer, vector.type.as_pointer()), align=2)

    return types.none(array, row, value), generate


def _cells(context, builder, signature, values):
    """Each lane's number, and a pointer to its cell at the offset that the third argument gives it."""
    first = _pointer(context, builder, signature, values)
    for lane in range(LANES):
        offset = builder.sext(builder.extract_element(values[2], _INDEX(lane)), ir.IntType(64))
        cell = builder.add(builder.mul(offset, offset.type(LANES)), offset.type(lane))
        yield _INDEX(lane), builder.gep(first, [cell])


@intrinsic
def gather(typing, array, row, offsets):
    """`array[row + offsets[lane], lane]`"""
    result = Lanes(array.dtype)

    def generate(context, builder, signature, values):
        vector = context.get_value_type(result)(ir.Undefined)
        for lane, cell in _cells(context, builder, signature, values):
            vector = builder.insert_element(vector, builder.load(cell), lane)
        return vector

    return result(array, row, offsets), generate


@intrinsic
def scatter(typing, array, row, offsets, value):
    """`array[row + offsets[lane], lane] = value[lane]`"""

    def generate(context, builder, signature, values):
        vector = _as_lanes(context, builder, values[3], value, Lanes(array.dtype))
        for lane, cell in _cells(context, builder, signature, values):
            builder.store(builder.extract_element(vector, lane), cell)

    return types.none(array, row, offsets, value), generate
