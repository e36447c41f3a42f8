"""Every place that shows a participant's pay shows the same amount."""

import re
from decimal import Decimal

import pytest

from tests.support.sockets import play, seated
from tests.turnlab.bridge.faults import table


def pay_in_admin(session):
    lab = session.server
    page = lab.admin().get(f"{lab.url}/SessionPayments/{session.code}").text
    rows = [re.search(rf"{code}</td>.*?</tr>", page, re.DOTALL)[0] for code in session.codes]
    wide = table(lab.request("GET", f"/api/export_wide?session_code={session.code}").text)
    fee = Decimal(wide[0]["session.config.participation_fee"])
    places = {
        "Payments page": [re.sub(r"[^-\d.]", "", re.findall("<td>(.*?)</td>", row)[-1]) for row in rows],
        "wide export": [fee + Decimal(row["participant.payoff"]) for row in wide],
        "REST": [
            fee + Decimal(str(each["payoff_in_real_world_currency"])) for each in session.participants()
        ],
        "export": [row["pay"] for row in session.rows()[:2]],
        "payment list": [row["pay"] for row in table(session.control("payments.csv").content.decode())],
    }
    return {place: tuple(f"{Decimal(pay):.2f}" for pay in amounts) for place, amounts in places.items()}


def assert_paid(session, expected):
    found = pay_in_admin(session)
    assert found == dict.fromkeys(found, expected)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        # As floats, 1005 * 0.001 is just under 1.005; and rounding halves to even would give 0.02 for 0.025.
        ({"payoffs": "0,1005/25,0", "real_world_currency_per_point": 0.001}, ("6.01", "5.03")),
        ({"payoffs": "0,3000/100,0", "real_world_currency_per_point": 1 / 3}, ("1005.00", "38.33")),
        (
            {"payoffs": "0,12.5/0.4,0", "real_world_currency_per_point": 0.0123, "participation_fee": 2.675},
            ("2.83", "2.68"),
        ),
    ],
    ids=["half cents", "a third", "odd rate and fee"],
)
def test_all_agree_to_the_cent(lab, settings, expected):
    session = lab.create(intro=False, rounds=1, **settings)
    play(tabs := seated(session), (1, 2))
    assert tuple(tab.finish() for tab in tabs) == expected
    assert_paid(session, expected)


def test_losses_never_cut_into_the_show_up_fee(any_lab):
    session = any_lab.create(intro=False, rounds=3, real_world_currency_per_point=0.01)
    play(tabs := seated(session), (2, 2), (2, 2), (2, 2))
    assert tuple(tab.finish() for tab in tabs) == ("5.00", "5.00")
    assert_paid(session, ("5.00", "5.00"))


def test_the_edit_tab_changes_fee_and_rate_during_play(any_lab):
    session = any_lab.create(intro=False, rounds=2, real_world_currency_per_point=0.01)
    play(tabs := seated(session), (1, 2))
    assert [each["payoff_in_real_world_currency"] for each in session.participants()] == [3, 0]

    page = session.edit(participation_fee="7.505", real_world_currency_per_point="0.0012345", label="Monday")

    assert 'value="0.0012345"' in page.text, "saving the form again would change the rate"
    play(tabs, (1, 2), first=2)
    assert_paid(session, ("8.25", "7.51"))
    assert tuple(tab.finish() for tab in tabs) == ("8.25", "7.51")


@pytest.mark.parametrize(
    ("fee", "rate"), [("-1", "0.01"), ("5", "NaN"), ("5", ""), ("five", "0.01"), ("5", "-1")]
)
def test_the_edit_tab_refuses_bad_prices(lab, fee, rate):
    session = lab.create()

    page = session.edit(participation_fee=fee, real_world_currency_per_point=rate)

    assert page.ok and re.search("must be a number|Not a valid decimal", page.text)
    assert session.stored("Reconfigured") == []
    assert lab.client.session(session.code)["config"]["real_world_currency_per_point"] == 0.0001
