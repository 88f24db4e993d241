"""The statements of a rewritten function, and how a jump becomes `break` or `continue`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from heuristics.native.rewriting.values import Place

_ONCE = "for _ in range(1)"


@dataclass(eq=False)
class Region:
    """A stretch of statements that a jump may leave, and the variables' kinds at each jump."""

    exits: list[dict[Any, Any]] = field(default_factory=list)


@dataclass(eq=False)
class Line:
    text: str
    place: Place | None
    body: list[Line] | None = None
    otherwise: list[Line] | None = None
    leaves: Region | None = None  # if it is a jump

    @property
    def is_loop(self) -> bool:
        return self.text.startswith(("for ", "while "))

    @property
    def blocks(self) -> list[list[Line]]:
        return [block for block in (self.body, self.otherwise) if block is not None]


def resolve(lines: list[Line], region: Region, fresh: Callable[[str], str]) -> list[Line]:
    """A region's lines without jumps. A jump across a loop raises a flag."""
    _drop_last_jumps(lines, region)
    jumping = [line for line in lines if _jumps(line, region)]
    if not jumping:
        return lines
    place, flags = jumping[0].place, list[str]()

    def replace(block: list[Line], word: str, is_across: bool) -> None:
        for line in [line for line in block if _jumps(line, region)]:
            at = block.index(line)
            if (line.leaves or line.is_loop) and (is_across or line.is_loop) and not flags:
                flags.append(fresh("done"))
            if line.leaves:
                raised = [Line(f"{flags[0]} = True", line.place)] if is_across else []
                block[at : at + 1] = [*raised, Line(word, line.place)]
            elif line.is_loop:
                replace(line.blocks[0], "break", True)
                block.insert(at + 1, Line(f"if {flags[0]}", place, [Line(word, place)]))
            else:
                for inner in line.blocks:
                    replace(inner, word, is_across)

    if jumping == lines[-1:] and lines[-1].is_loop:
        replace(lines[-1].blocks[0], "break", False)
    else:
        replace(lines, "break", False)
        lines = [Line(_ONCE, place, lines)]
    return [*(Line(f"{flag} = False", place) for flag in flags), *lines]


def simplify(loop: Line) -> None:
    """To leave the last part of a loop's body is to continue."""

    def replace(block: list[Line]) -> None:
        for line in block:
            line.text = "continue" if line.text == "break" else line.text
            for inner in () if line.is_loop else line.blocks:
                replace(inner)

    body = loop.blocks[0]
    if body and body[-1].text == _ONCE:
        replace(body[-1].blocks[0])
        body[-1:] = body[-1].blocks[0]


def _drop_last_jumps(lines: list[Line], region: Region) -> None:
    if lines and lines[-1].leaves is region:
        lines.pop()
    elif lines and not lines[-1].is_loop:
        for block in lines[-1].blocks:
            _drop_last_jumps(block, region)


def _jumps(line: Line, region: Region) -> bool:
    inner = (part for block in line.blocks for part in block)
    return line.leaves is region or any(_jumps(part, region) for part in inner)


def render(lines: list[Line], depth: int = 1) -> Iterator[tuple[str, Place | None]]:
    indent = "    " * depth
    if not lines:
        yield f"{indent}pass", None
    for line in lines:
        yield f"{indent}{line.text}{':' * (line.body is not None)}", line.place
        if line.body is not None:
            yield from render(line.body, depth + 1)
        if line.otherwise:
            yield f"{indent}else:", line.place
            yield from render(line.otherwise, depth + 1)
