"""One operation of an adapter, in the forms in which Python and compiled code call it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from heuristics.native.entries import address_of, caller
from heuristics.native.frames import Frame
from heuristics.native.marks import Unusable
from heuristics.native.routines import Resolver
from heuristics.support.arrays import Array, show
from heuristics.support.errors import AdapterError


@dataclass
class Compilable:
    """The wrapper of a slot whose hooks are all `@compiled`, and the frame on which it works."""

    wrapper: Callable[..., bool]
    frame: Frame
    resolver: Resolver

    def address(self, *, checked: bool = False) -> int:
        return address_of(self.wrapper, self.frame, self.resolver, checked=checked)


@dataclass
class Slot:
    name: str  # as the user knows it, such as "Assignment.swap_delta"
    x: Array  # the solution that it reads
    out: Array | None  # where its answer goes
    plain: Callable[[int], bool]
    compilable: Compilable | None
    is_repeatable: bool  # whether a call that was cut short leaves the cache sound
    needs: str = ""  # what its hook must return, unless that is a number for each goal

    def run_plain(self, number: int) -> bool:
        try:
            return self.plain(number)
        except Exception as error:
            raise self.explain(error) from _users_own(error)

    def run_compiled(self, number: int, *, checked: bool = False) -> bool:
        """The compiled form, or the plain one if there is no other."""
        if self.compilable is None:
            return self.run_plain(number)
        answer = caller(self.compilable.address(checked=checked), self.compilable.frame)(number)
        if answer is None:
            raise self.replay(number)
        return answer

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


def _users_own(error: Exception) -> Exception | None:
    return None if isinstance(error, Unusable) else error
