import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

import analysis
from turnlab.control import jobs


def report(*tables):
    # In a thread, since Playwright may be running a loop in this one.
    with ThreadPoolExecutor() as pool:
        return pool.submit(asyncio.run, jobs.report(*tables)).result()


def test_the_report_is_made_anew_only_when_the_data_have_changed(monkeypatch):
    analysed = []

    async def analyze(decisions, people):
        analysed.append(decisions)
        return b"on " + decisions

    monkeypatch.setattr(jobs, "_analyze", analyze)
    early, late = b"round\n1\n", b"round\n1\n2\n"
    assert [report(data) for data in (early, early, late)] == [b"on " + data for data in (early, early, late)]
    assert analysed == [early, late]


@pytest.mark.slow
def test_the_first_report_leaves_compiling_to_a_process_without_the_figures(monkeypatch, tmp_path):
    started, run = [], jobs._run

    async def watched(module, *arguments, **variables):
        started.append(module.rpartition(".")[2])
        if len(started) == 3:  # it would end at once if anything were left to compile
            variables[jobs.ONLY_IF_COMPILED] = "1"
        return await run(module, *arguments, **variables)

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jobs, "_run", watched)
    play = analysis.simulate("route_choice_2", groups=3, rounds=30, seed=0, engine="numpy")
    assert b"convention model" in report(play.decisions.to_csv(index=False).encode())
    assert started == ["report_page", "compile_loops", "report_page"]


def test_there_is_no_report_before_the_first_round():
    with pytest.raises(jobs.JobFailed, match="No round"):
        report(b"round\r\n")


@pytest.mark.slow
def test_the_report_has_a_funnel_if_anybody_is_listed_and_names_the_cause_of_a_failure():
    play = analysis.simulate("route_choice_2", groups=2, rounds=5, seed=0, engine="numpy")
    decisions, header = (
        play.decisions.to_csv(index=False).encode(),
        b"session,player,treatment,outcome,reached\n",
    )
    assert b"1 person arrived" in report(decisions, header + b"a,1,,declined,arrived\n")
    assert b'id="funnel"' not in report(decisions, header)
    with pytest.raises(jobs.JobFailed, match="'nowhere' under 'reached'"):
        report(decisions, header + b"a,1,,,nowhere\n")
