import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from turnlab.control import jobs


def report(decisions):
    # In a thread, since Playwright may be running a loop in this one.
    with ThreadPoolExecutor() as pool:
        return pool.submit(asyncio.run, jobs.report(decisions)).result()


def test_the_report_is_made_anew_only_when_the_data_have_changed(monkeypatch):
    analysed = []

    async def analyze(decisions, people):
        analysed.append(decisions)
        return b"on " + decisions

    monkeypatch.setattr(jobs, "_analyze", analyze)
    early, late = b"round\n1\n", b"round\n1\n2\n"
    assert [report(data) for data in (early, early, late)] == [b"on " + data for data in (early, early, late)]
    assert analysed == [early, late]


def test_there_is_no_report_before_the_first_round():
    with pytest.raises(jobs.JobFailed, match="No round"):
        report(b"round\r\n")
