"""Makes compiled integer arithmetic raise an exception where it would wrap around."""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

_CHECKS = {
    **dict.fromkeys((operator.add, operator.iadd), "add"),
    **dict.fromkeys((operator.sub, operator.isub), "sub"),
    **dict.fromkeys((operator.mul, operator.imul), "mul"),
    **dict.fromkeys((operator.pow, operator.ipow), "pow"),
}


class _Lower(lowering.Lower):
    def lower_binop(self, kind: Any, expression: Any, function: Any) -> Any:
        names = expression.lhs.name, expression.rhs.name
        operands = [self.typeof(name) for name in names]
        if function in _CHECKS and all(isinstance(t, types.Integer) for t in (kind, *operands)):
            values = [
                self.context.cast(self.builder, self.loadvar(name), operand, kind)
                for name, operand in zip(names, operands, strict=True)
            ]
            self._check(_CHECKS[function], kind, *values)
        return super().lower_binop(kind, expression, function)

    def _check(self, name: str, kind: Any, left: Any, right: Any) -> None:
        builder = self.builder
        if not kind.signed and name != "sub":
            return  # hashes and random numbers wrap on purpose
        if name == "pow":
            real = ir.DoubleType()
            power, size = (builder.module.declare_intrinsic(f"llvm.{f}", [real]) for f in _MATH)
            value = builder.call(power, [builder.sitofp(v, real) for v in (left, right)])
            wraps = builder.fcmp_ordered(">=", builder.call(size, [value]), real(2.0**63))
        else:
            check = getattr(builder, f"{'s' if kind.signed else 'u'}{name}_with_overflow")
            wraps = builder.extract_value(check(left, right), 1)
        with cgutils.if_unlikely(builder, wraps):
            self.return_exception(OverflowError, loc=self.loc)


_MATH = "pow", "fabs"


@register_pass(mutates_CFG=True, analysis_only=False)
class _CheckedLowering(typed_passes.NativeLowering):
    _name = "stateshift_checked_lowering"
    lowering_class = _Lower


def checking(compiler: Any) -> Any:
    """A pipeline like `compiler`, with the checks."""

    class Checking(compiler):
        def define_pipelines(self) -> Any:
            (manager,) = pipelines = super().define_pipelines()
            manager.passes[:] = [
                (_CheckedLowering if step is typed_passes.NativeLowering else step, text)
                for step, text in manager.passes
            ]
            manager.finalize()
            return pipelines

    return Checking
