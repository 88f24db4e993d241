"""Studies and their reports. The command line and the benchmarks are here too."""

from experiments.reports.writing import report
from experiments.studies.records import Record
from experiments.studies.store import read_runs
from experiments.studies.study import Study

__all__ = ["Record", "Study", "read_runs", "report"]
