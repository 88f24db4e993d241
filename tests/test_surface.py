"""The public names are promises. A line of surface.txt may be added or extended, never broken.

After adding something public: python tests/test_surface.py > tests/surface.txt
"""

import importlib
import inspect
from pathlib import Path

import typer

from experiments.cli import app
from experiments.flags import Flags
from experiments.kinds import Kind
from heuristics.support.registry import MECHANISMS, PROBLEMS, SEARCHERS

PACKAGES = ("heuristics", "combinatorial", "mechanisms", "experiments")
MADE_BY_US = {"Audit", "Budget", "Manipulation", "Optimum", "Placement", "Progress", "Record"}
MADE_BY_US |= {"Result", "Run"}


def parameters(function):
    try:
        own = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    bare = [p.replace(annotation=p.empty) for p in own if p.name != "self"]
    return str(inspect.Signature(bare))


def members(cls):
    """Its own, and those of the bases that are not public themselves."""
    for base in cls.__mro__:
        package = importlib.import_module(base.__module__.partition(".")[0])
        if package.__name__ in PACKAGES and (base is cls or base.__name__ not in package.__all__):
            names = {*vars(base), *inspect.get_annotations(base)}
            yield from (name for name in names if not name.startswith("_"))


def commands(command, words):
    yield " ".join([*words, *sorted(o for p in command.params for o in p.opts if o[0] == "-")])
    for name, part in sorted(getattr(command, "commands", {}).items()):
        yield from commands(part, [*words, name])


def surface():
    for package in map(importlib.import_module, PACKAGES):
        for name in sorted(package.__all__):
            thing = getattr(package, name)
            yield f"{package.__name__}.{name}{parameters(thing) * (name not in MADE_BY_US)}"
            for member in sorted(set(members(thing))) if inspect.isclass(thing) else ():
                value = getattr(thing, member, None)
                yield f"    {member}{parameters(value) * inspect.isroutine(value)}"
    yield from commands(typer.main.get_command(app), ["stateshift"])
    for registry in (SEARCHERS, PROBLEMS, MECHANISMS):
        for name in registry.names():
            if registry._points[name].dist.name == "stateshift":
                flags = Kind(name) if registry is PROBLEMS else Flags(name, registry.load(name), 0)
                yield f"{registry.noun} {name} {' '.join(flags.options)}".rstrip()


def test_the_public_surface_is_the_pinned_one():
    assert list(surface()) == Path(__file__).with_name("surface.txt").read_text().splitlines()


if __name__ == "__main__":
    print(*surface(), sep="\n")
