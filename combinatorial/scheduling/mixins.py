"""Keeps a user's mixin from being hidden by an adapter's `violation`."""

from typing import Any


class YieldsViolation:
    """A mixin's `violation` counts as the subclass's, even if it is listed after the adapter."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        authors = [base for base in cls.__mro__ if "violation" in vars(base)]
        if len(authors) > 1 and YieldsViolation in authors[0].__bases__:
            cls.violation = vars(authors[1])["violation"]  # type: ignore[attr-defined]
