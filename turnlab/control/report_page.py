"""The control room's report, as a job: the page alone, by one process, so that it fits beside the server."""

# ruff: noqa: E402
import os
import sys

# pandas would load it wherever it is installed, which costs memory and is of no use for a CSV file.
sys.modules["pyarrow"] = None  # type: ignore[assignment]

from analysis.measures.measure import measure
from analysis.report.contents import compose
from analysis.report.people_file import read_people
from analysis.support.compiling import before_compiling
from analysis.support.errors import InputError
from turnlab.control.compile_loops import NOT_COMPILED, ONLY_IF_COMPILED


def main(decisions: str, people: str | None = None) -> None:
    if os.environ.get(ONLY_IF_COMPILED):
        before_compiling(lambda: os._exit(NOT_COMPILED))  # which works in any thread
    try:
        report = compose(measure(decisions), None if people is None else read_people(people))
    except InputError as error:
        sys.exit(str(error))
    sys.stdout.buffer.write(report.page.encode(errors="replace"))


if __name__ == "__main__":
    main(*sys.argv[1:])
