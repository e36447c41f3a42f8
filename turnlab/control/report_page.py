"""The control room's report, as a job: the page alone, by one process, so that it fits beside the server."""

import gc
import sys

from analysis.errors import InputError
from analysis.measures.results import measure
from analysis.report.contents import compose
from analysis.report.people_file import read_people


def main(decisions: str, people: str | None = None) -> None:
    gc.set_threshold(100_000)  # figures make many objects that last
    try:
        report = compose(measure(decisions), None if people is None else read_people(people))
    except InputError as error:
        sys.exit(str(error))
    sys.stdout.buffer.write(report.page.encode(errors="replace"))


if __name__ == "__main__":
    main(*sys.argv[1:])
