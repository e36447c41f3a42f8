import time

import pytest

from tests.support import firefox

ROUNDS = ["11", "12", "21", "22", "12", "21", "12"]
TABLE = {"11": 0, "12": 300, "21": -100, "22": -200}


@pytest.mark.slow
@pytest.mark.skipif(not firefox.binary(), reason=firefox.NOT_INSTALLED)
def test_a_pair_plays_from_consent_to_pay_in_firefox(server, tmp_path):
    session = server.create(rounds=len(ROUNDS), real_world_currency_per_point=0.001)
    quiz = server.request("GET", f"/turnlab/answers/{session.code}").json()["quiz"]["1"]
    with firefox.Firefox(tmp_path / "profile") as browser:
        seats = [browser.open(link) for link in session.links]
        for seat in seats:
            for step in ("consent", "instructions"):
                seat.click(f"[data-step={step}] main button.primary")
            for name, value in quiz.items():
                seat.click(f'[name="{name}"][value="{value}"]')
            seat.click("[data-step=quiz] main button.primary")

        for round, choices in enumerate(ROUNDS, start=1):
            if round == 4:
                seats[0].reload()
            for seat in seats:
                seat.find(f'#play[data-phase=choose][data-round="{round}"]')
            time.sleep(0.7)  # or it would be taken for the second half of a double click
            seats[0].type(choices[0])
            seats[1].click(f'button[data-choice="{choices[1]}"]')

        for seat in seats:
            seat.find("#next")
            time.sleep(0.7)
            seat.click("#next")
            seat.click("[data-step=after] textarea")
            seat.type("Süß")
            seat.click("[data-step=after] main button.primary")
        shown = [seat.text("#pay") for seat in seats]

    assert browser.errors == []
    assert session.choices() == [tuple(map(int, choices)) for choices in ROUNDS]
    for text, step in zip(shown, (1, -1), strict=True):
        assert f"{5 + sum(TABLE[choices[::step]] for choices in ROUNDS) / 1000:.2f}" in text
    assert [row["strategy"] for row in session.rows("custom_export_questionnaire")] == ["Süß", "Süß"]
