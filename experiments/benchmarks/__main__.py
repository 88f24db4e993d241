"""`python -m experiments.benchmarks [NAME...]` prints the tables of docs/benchmarks.md."""

import importlib
import sys

from experiments.benchmarks.comparison import Comparison, table
from heuristics import StateshiftError
from heuristics.support.errors import suggestion

NAMES = (
    "throughput",
    "startup",
    "drafts",
    "deltas",
    "default",
    "spaces",
    "subclasses",
    "tsp",
    "tours",
    "workers",
    "gtsp",
    "windows",
    "dsta",
    "location",
    "capacities",
    "assignment",
    "fronts",
    "scheduling",
    "flexible",
    "rainbow",
    "games",
    "reals",
    "constrained",
    "studies",
    "sizes",
)


def main(names: list[str]) -> None:
    for name in names:
        if name not in NAMES:
            sys.exit(f"There is no benchmark {name}; {suggestion(name, NAMES)}")
    comparisons = []
    for name in names or NAMES:
        print(f"\n## {name}\n")
        try:
            for line in importlib.import_module(f"experiments.benchmarks.{name}").report():
                if isinstance(line, Comparison):
                    comparisons.append(line)
                else:
                    print(line, flush=True)
        except StateshiftError as error:
            sys.exit(str(error))
        except ModuleNotFoundError as error:
            sys.exit(f'{error}. Install the peers with: pip install ".[peers]"')
    if comparisons:
        print("\n## Beside the peers\n", *table(comparisons), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
