"""One operation of an adapter, in the forms in which Python and compiled code call it."""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from heuristics.native.entries import address_of, caller
from heuristics.native.frames import Frame
from heuristics.native.marks import Unusable
from heuristics.native.routines import Resolver
from heuristics.support.arrays import Array, show
from heuristics.support.errors import AdapterError

_REMEDY = "Use floats: begin a total as 1.0 or 0.0, and convert unsigned data with astype(float)"


class IntegerOverflow(RuntimeWarning):
    """A method gave a wrong value, because its integers wrapped around."""


@dataclass
class Compilable:
    """The wrapper of a slot whose hooks are all `@compiled`, and the frame on which it works."""

    wrapper: Callable[..., bool]
    frame: Frame
    resolver: Resolver
    calls_numba: bool = False  # whether the plain form would have numba compile, at every start

    def address(self, *, checked: bool = False) -> int:
        return address_of(self.wrapper, self.frame, self.resolver, checked=checked)

    @functools.cached_property
    def checked(self) -> Callable[[int], bool | None]:
        """The form that raises an exception at a bad index, and where an integer overflows."""
        return caller(self.address(checked=True), self.frame)


@dataclass
class Slot:
    name: str  # as the user knows it, such as "Assignment.swap_delta"
    x: Array  # the solution that it reads
    out: Array | None  # where its answer goes
    plain: Callable[[int], bool]
    compilable: Compilable | None
    is_repeatable: bool  # whether a call that was cut short leaves the cache sound
    is_users: bool  # whether any of its hooks is not one of our own
    needs: str = ""  # what its hook must return, unless that is a number for each goal
    exact: Callable[[int], bool] | None = None  # a plain form whose integers cannot overflow
    has_overflowed: bool = False  # and so given a wrong value

    def run_plain(self, number: int) -> bool:
        return self._run(self.plain, number)

    def run_compiled(self, number: int) -> bool:
        """The compiled form, or the plain one if there is no other."""
        if self.compilable is None:
            return self.run_plain(number)
        answer = caller(self.compilable.address(), self.compilable.frame)(number)
        if answer is None:
            raise self.replay(number)
        return answer

    def run_checked(self, number: int) -> bool:
        """The quickest form in which neither a bad index nor an overflow goes unseen."""
        if self.compilable is not None:
            answer = self.compilable.checked(number)
            return self.recover(number) if answer is None else answer
        answer, has_wrapped = self.run_watched(number)
        return self._correct(number) if has_wrapped else answer

    def run_watched(self, number: int) -> tuple[bool, bool]:
        """The plain form's answer, and whether numpy saw an integer overflow in it."""
        seen: list[str] = []
        with np.errstate(over="call", call=lambda kind, _: seen.append(kind)):
            answer = self.run_plain(number)
        return answer, bool(seen) and self.out is not None and bool(np.isfinite(self.out).all())

    def recover(self, number: int) -> bool:
        """After the checked form has raised an exception: the user's error, or the exact value."""
        x = self.x.copy()
        with np.errstate(all="ignore"):
            self.run_plain(number)
        if self.exact is None:
            raise AdapterError(
                f"{self.name} fails when compiled, but not as plain Python, for x = {show(x)}. "
                f"Integers that overflow are the usual cause. {_REMEDY}",
                x,
            )
        self.run_compiled(number)  # which raises again what was no overflow
        return self._correct(number)

    def replay(self, number: int) -> AdapterError:
        """The error behind a failure in compiled code, which itself keeps no traceback."""
        x = self.x.copy()
        try:
            self.run_plain(number)
        except AdapterError as error:
            return error
        return AdapterError(
            f"{self.name} raised an exception or returned NaN when compiled, but not as plain "
            f"Python, for x = {show(x)}",
            x,
        )

    def explain(self, error: Exception) -> AdapterError:
        """What to tell the user of an exception from the plain form."""
        x, advice = self.x.copy(), ""
        if isinstance(error, Unusable) and self.out is not None:
            count = len(self.out)
            answer = error.args[0] if error.args else self.out.squeeze().tolist()
            fault = f"returned {answer!r:.200}".replace("nan", "NaN")
            if self.needs:
                advice = f". It must return {self.needs}"
            elif error.args:
                advice = f". It must return {'one number' if count == 1 else f'{count} numbers'}"
                advice += "" if self.name.endswith("violation_delta") else ", one for each goal"
        else:
            fault = f"raised {type(error).__name__}: {error},"
        explained = AdapterError(f"{self.name} {fault} for x = {show(x)}{advice}", x)
        explained.__cause__ = _users_own(error)
        return explained

    def _run(self, form: Callable[[int], bool], number: int) -> bool:
        try:
            return form(number)
        except Exception as error:
            raise self.explain(error) from _users_own(error)

    def _correct(self, number: int) -> bool:
        """Replace an answer in which something overflowed, and say so once if it was wrong."""
        assert self.out is not None
        if self.exact is None:
            return True
        wrapped, seen = self.out.copy(), list[str]()
        with np.errstate(over="call", call=lambda kind, _: seen.append(kind)):
            try:
                self.exact(number)
            except Exception:
                self.out[:], seen[:] = wrapped, ["overflow"]
        fault = f"{self.name} overflows its integers for x = {show(self.x)}"
        if seen and self.compilable is not None and np.isfinite(self.out).all():
            raise AdapterError(f"{fault}. {_REMEDY}", self.x.copy())
        is_wrong = not np.allclose(wrapped, self.out, rtol=1e-9, atol=0)
        if is_wrong and not self.has_overflowed:
            self.has_overflowed = True
            if np.any(self.out != math.inf):
                warnings.warn(
                    f"{fault}: it gives {wrapped[0]:.15g}, not {self.out[0]:.15g}. Such "
                    f"solutions are evaluated exactly, which is slow. {_REMEDY}",
                    IntegerOverflow,
                    stacklevel=2,
                )
        return True


def _users_own(error: Exception) -> Exception | None:
    return None if isinstance(error, Unusable) else error
