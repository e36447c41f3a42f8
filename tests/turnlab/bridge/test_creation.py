"""Bad settings get a sentence that names the field, and leave nothing behind."""

import pytest

from tests.turnlab.bridge.faults import create_in_form, refusing, row_counts

BAD_SETTINGS = [
    ("rounds", "0"),
    ("rounds", "2.5"),
    ("rounds", "many"),
    ("rounds", "inf"),
    ("group_size", "3"),
    ("payoffs", "1,2/3"),
    ("payoffs", "<b>fun</b>"),
    ("language", "fr"),
    ("questions", "absent.toml"),
    ("questions", "../settings.py"),
    ("agents", "learner,learner"),
    ("round_seconds", "nan"),
    ("participation_fee", "-1"),
    ("real_world_currency_per_point", "0,01"),
    ("completion_url", "javascript:alert(1)"),
    ("newcomers", "2"),
]


def rest(lab, **request):
    request = {"session_config_name": "route_choice_2", "num_participants": 2} | request
    return lab.request("POST", "/api/sessions", json=request)


@pytest.mark.parametrize(("field", "value"), BAD_SETTINGS)
def test_a_bad_setting_is_named(lab, field, value):
    before = row_counts(lab)

    refusal = rest(lab, modified_session_config_fields={field: value})
    answer = create_in_form(lab, **{field: value})

    assert refusal.status_code == 400 and field in refusal.text and "\n" not in refusal.text
    assert answer["error"] == f"Failed to create session: {refusal.text}"
    assert answer["traceback"] == " ", "oTree's page needs one to show the error, and nobody needs to read it"
    assert row_counts(lab) == before


@pytest.mark.parametrize(
    ("request_", "named"),
    [
        ({"num_participants": 3}, "num_participants"),
        ({"num_participants": 0}, "num_participants"),
        ({"num_participants": "2"}, "num_participants"),
        ({"num_participants": 10**9}, "num_participants"),
        ({"room_name": "attic"}, "room_name"),
        ({"label": ["a"]}, "label"),
        ({"session_config_name": "nothing"}, "nothing"),
        ({"modified_session_config_fields": "rounds"}, "modified_session_config_fields"),
        ({"modified_session_config_fields": {"round": 5}}, "Did you mean rounds?"),
        ({"modified_session_config_fields": {"hint": "perhaps"}}, "hint"),
        ({"modified_session_config_fields": {"rounds": None}}, "rounds"),
        ({"modified_session_config_fields": {"app_sequence": []}}, "app_sequence"),
    ],
)
def test_a_bad_request_is_named(lab, request_, named):
    before = row_counts(lab)
    refusal = rest(lab, **request_)
    assert refusal.status_code == 400 and named in refusal.text
    assert row_counts(lab) == before


@pytest.mark.parametrize("typed", ["", "0", "-2", "3", "two", "2.5"])
def test_a_bad_number_of_participants_in_the_form_is_named(lab, typed):
    answer = create_in_form(lab, participants=typed)
    assert "num_participants" in answer["error"] and not answer["traceback"].strip()


def test_what_is_typed_into_the_form_is_what_is_played(any_lab):
    answer = create_in_form(any_lab, rounds="7.0", round_seconds="2.5", language=" DE", hint="on")
    code = answer["session_url"].rpartition("/")[2]

    ((opened,),) = any_lab.sql("SELECT data FROM turnlab_log WHERE session = ?", code)

    for stored in ('"rounds":7,', '"round_seconds":2.5,', '"language":"de"', '"hint":true', '"intro":false'):
        assert stored in opened


def test_an_error_in_creating_session_leaves_no_broken_session(any_lab):
    any_lab.create()
    before = row_counts(any_lab)

    failed = rest(
        any_lab, session_config_name="ours_then_own", modified_session_config_fields={"fault": "error"}
    )
    answer = create_in_form(any_lab, "ours_then_own", fault="error")
    with refusing(any_lab, "turnlab_log", "INSERT"):
        assert rest(any_lab).status_code == 503

    assert failed.status_code == 500 and "A bug in creating_session" in answer["traceback"]
    assert row_counts(any_lab) == before
    assert any_lab.request("GET", "/api/export_wide").ok
