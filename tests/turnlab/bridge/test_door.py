"""The links that many people share: who gets a seat, who gets theirs back, and who is turned away."""

import copy
import re
import secrets
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.support.server import until
from tests.support.sockets import Tab, play
from tests.support.visiting import Browser, link_of, taken

AWAY = "https://panel.example/away"


def new_id():
    return secrets.token_hex(12)


def ids_of(session):
    rows = session.server.sql(
        "SELECT person, name, value FROM turnlab_personal WHERE session = ? AND kind = 'id'", session.code
    )
    return {(person, name): value for person, name, value in rows}


def test_previews_take_no_seat_and_store_nothing(lab):
    session = lab.create()
    for method in ("GET", "HEAD") * 2:
        for query in ("", "?PROLIFIC_PID=ann", "?participant_label=bob"):
            assert requests.request(method, link_of(session) + query).status_code == 200
    assert (taken(session), ids_of(session), session.stored("Admitted")) == ([], {}, [])

    assert [Browser().join(link_of(session)).seat for _ in range(2)] == session.codes
    late = Browser().join(link_of(session)).page
    assert late.status_code == 404 and "All places" in late.text


def test_a_browser_has_one_seat_however_it_clicks(lab):
    session = lab.create(participants=4)
    tab = Browser().open(link := link_of(session))
    other_tab, double_click = copy.copy(tab).open(link), copy.copy(tab)

    with ThreadPoolExecutor(3) as threads:
        seats = {each.seat for each in threads.map(Browser.press, (tab, other_tab, double_click))}

    assert seats == {tab.open(link).seat} == {session.codes[0]}
    assert tab.join(link, PROLIFIC_PID="ann").seat == session.codes[0]
    assert (taken(session), ids_of(session)) == ([1], {(1, "panel_id"): "ann"})


def test_without_cookies_or_id_people_are_told_first(lab):
    session = lab.create()
    browser = Browser(cookies=False).join(link_of(session))
    assert "does not keep cookies" in browser.page.text and taken(session) == []

    assert copy.copy(browser).press().seat == browser.press().seat == session.codes[0]

    assert browser.join(link_of(session)).press("recovery", code=session.codes[0]).seat == session.codes[0]
    assert taken(session) == [1]


def test_two_ids_in_one_browser_are_two_people(lab):
    session, shared = lab.create(), Browser()
    seats = [shared.join(link_of(session), PROLIFIC_PID=name).seat for name in ("ann", "bob", "ANN ")]
    assert seats == [*session.codes, session.codes[0]]


def test_the_panels_ids_are_kept_and_lead_back_on_another_device(any_lab):
    session = any_lab.create(panel_id_parameter="worker")
    ids = {"worker": new_id(), "STUDY_ID": "study", "SESSION_ID": new_id()}
    seat = Browser().join(link := link_of(session), **ids, fbclid="advert", colour="red").seat

    assert Browser().open(link, **ids).seat is None, "a mail scanner got into the seat"
    assert Browser(cookies=False).join(link, **ids | {"STUDY_ID": "another"}).seat == seat
    for guess in ({"SESSION_ID": new_id()}, {"SESSION_ID": ""}):
        stranger = Browser().join(link, **ids | guess).page
        assert stranger.status_code == 403 and seat not in stranger.text
    expected = {"panel_id": ids["worker"], "STUDY_ID": "study", "SESSION_ID": ids["SESSION_ID"]}
    assert ids_of(session) == {(1, name): value for name, value in expected.items()}
    assert taken(session) == [1]


def test_an_id_that_everybody_has_proves_nothing(lab):
    link = link_of(lab.create())
    for name in ("ann", "bob"):
        Browser().join(link, PROLIFIC_PID=name, SESSION_ID="typed-by-the-host")
    assert Browser().join(link, PROLIFIC_PID="ann", SESSION_ID="typed-by-the-host").page.status_code == 403


@pytest.mark.parametrize("parameter", ["PROLIFIC_PID", "participant_label"])
def test_the_recovery_code_brings_a_seat_to_another_device(lab, parameter):
    session, query = lab.create(), {parameter: "ann"}
    first = Browser().join(link := link_of(session), **query)
    code = re.search(r'id="recovery-code"><strong>([^<]+)', first.page.text)[1]
    phone = Browser().join(link, **query)

    assert "not right" in phone.press("recovery", code=session.codes[1]).page.text
    assert phone.press("recovery", code=f" {code.upper()} ").seat == first.seat
    assert phone.open(link, **query).seat == first.open(link, **query).seat == session.codes[0]


def test_ids_that_are_none(lab):
    session = lab.create()
    for bad in ("x" * 101, "ann\nbob,100"):
        assert Browser().open(link_of(session), PROLIFIC_PID=bad).page.status_code == 404
    unfilled = [Browser().join(link_of(session), PROLIFIC_PID="{{%PROLIFIC_PID%}}").seat for _ in range(2)]
    assert (unfilled, ids_of(session)) == (session.codes, {})


def test_an_online_study_asks_for_an_id_that_the_link_lacks(lab):
    session, name = lab.create("route_choice_online"), new_id()
    Browser().open(link_of(session)).press(panel_id=f" {name} ")
    assert ids_of(session) == {(1, "panel_id"): name}


def test_a_personal_link_needs_no_click_and_keeps_the_first_id(lab):
    session = lab.create()
    for name in ("ann", "bob"):
        assert Browser().open(session.links[1], PROLIFIC_PID=name).seat == session.codes[1]
    assert ids_of(session) == {(2, "panel_id"): "ann"}
    assert Browser().join(link_of(session)).seat == session.codes[0]


def test_an_id_takes_part_once_where_the_config_says_so(lab):
    ann, bob = new_id(), new_id()
    first = lab.create("route_choice_online")
    for name, consent in ((ann, "True"), (bob, "False")):
        Tab(lab, Browser().join(link_of(first), PROLIFIC_PID=name).seat).submit(consent=consent)
    second = lab.create(once_per_study=True, turned_away_url=AWAY)

    again = Browser().join(link_of(second), PROLIFIC_PID=ann.upper()).page.text

    assert "already taken part" in again and AWAY in again and 'data-pay="0.00"' in again
    assert [Browser().join(link_of(second), PROLIFIC_PID=name).seat for name in (bob, "new")] == second.codes
    sly = Browser().join(link_of(third := lab.create(once_per_study=True)))
    assert "already taken part" in sly.join(link_of(third), PROLIFIC_PID=ann).page.text
    assert Browser().join(link_of(anybody := lab.create()), PROLIFIC_PID=ann).seat == anybody.codes[0]


@pytest.mark.parametrize(
    "any_lab", ["lab", pytest.param("postgres_lab", marks=pytest.mark.slow)], indirect=True
)
def test_places_are_freed_until_the_groups_are_complete(any_lab):
    settings = {"completed_groups": 1, "rounds": 1, "turned_away_url": AWAY, "ready_seconds": 0}
    session = any_lab.create("route_choice_online", **settings)

    def arrive():
        return Tab(any_lab, Browser().join(link_of(session), PROLIFIC_PID=new_id()).seat)

    def in_lobby(tab):
        answers = any_lab.request("GET", f"/turnlab/answers/{session.code}").json()["quiz"]["1"]
        return tab.submit(consent="True").submit().submit(**answers).connect()

    stays, declines, too_many = arrive(), arrive(), arrive()
    assert AWAY in too_many.html and "All places" in too_many.html
    declines.submit(consent="False")
    pair = [in_lobby(tab) for tab in (stays, arrive())]
    for tab in pair:
        until(lambda tab=tab: [each.ask() for each in pair] and tab.view["phase"] == "choose")
    play(pair, (1, 2))

    assert AWAY in arrive().html
    assert {row["player"] for row in session.rows()} == {f"{session.code}-p{number}" for number in (1, 4)}
    assert taken(session) == [1, 2, 3, 4, 5]


def test_a_silent_person_frees_their_place_with_nobody_watching(lab):
    session = lab.create("route_choice_online", completed_groups=1, intro_seconds=0.3)
    for _ in range(2):
        Browser().join(link_of(session), PROLIFIC_PID=new_id())
    time.sleep(0.4)

    Browser().join(link_of(session), PROLIFIC_PID=new_id())

    causes = {each["person"]: each["cause"] for each in session.stored("Left")}
    assert (causes[1], causes[2]) == ("timed_out", "timed_out") and causes.get(3) != "turned_away"


def test_arrivals_past_the_rate_are_refused_but_those_with_a_seat_are_not(lab):
    session = lab.create(participants=6, arrivals_per_minute=2)
    ids = [{"PROLIFIC_PID": new_id(), "SESSION_ID": new_id()} for _ in range(3)]
    pages = [Browser().join(link_of(session), **each).page for each in ids]

    assert [page.status_code for page in pages] == [200, 200, 429]
    assert "try again" in pages[2].text and 0 < int(pages[2].headers["Retry-After"]) <= 30
    assert Browser().join(link_of(session), **ids[0]).seat == session.codes[0]
    assert taken(session) == [1, 2]


def test_playing_alone_takes_one_click_and_makes_one_session(lab):
    link = re.search(r"Play alone +(\S+)", lab.output)[1]
    count = "SELECT count(*) FROM otree_session"
    [(before,)] = lab.sql(count)
    assert requests.head(link).status_code == requests.get(link).status_code == 200
    assert lab.sql(count) == [(before,)]

    browser = Browser().open(link)
    double_click = copy.copy(browser)

    assert "/Play/" in browser.press().page.url
    assert browser.seat == double_click.press().seat == browser.join(link).seat
    assert lab.sql(count) == [(before + 1,)]
    assert requests.get(link[:-1]).status_code == requests.post(link[:-1] + "ü").status_code == 404


@pytest.mark.slow
def test_a_grown_session_survives_a_kill(lab):
    session = lab.create("route_choice_online", completed_groups=2)
    browsers = {new_id(): Browser() for _ in range(3)}
    seats = [browser.join(link_of(session), PROLIFIC_PID=name).seat for name, browser in browsers.items()]
    lab.kill()
    # As if the kill had come between the log's commit and oTree's.
    lab.sql(
        "DELETE FROM route_choice_player WHERE id_in_group = 3 AND participant_id IN "
        "(SELECT id FROM otree_participant WHERE code = ?)",
        seats[2],
    )
    lab.sql("DELETE FROM otree_participant WHERE code = ?", seats[2])
    lab.sql("UPDATE otree_session SET num_participants = 2 WHERE code = ?", session.code)
    lab.start()

    newcomer = Browser().join(link_of(session), PROLIFIC_PID=new_id()).seat
    back = [browser.join(link_of(session), PROLIFIC_PID=name).seat for name, browser in browsers.items()]

    assert back[:2] == seats[:2] and len({newcomer, *back} - {None}) == 4
    assert taken(session) == [1, 2, 3, 4]
