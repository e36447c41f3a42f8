"""`turnlab reproduce`, with small samples."""

import io
from contextlib import redirect_stdout
from unittest.mock import patch

import pandas as pd
import pytest

from analysis import ORDINAL_GAMES, InputError, describe_game, reproduce
from analysis.reproduction.group_size import game_for
from analysis.reproduction.runner import QUICK, Runner
from turnlab.commands import main

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out, printed = tmp_path_factory.mktemp("reproduction"), io.StringIO()
    words = ["turnlab", "reproduce", "--quick", "--out", str(out)]
    with patch("sys.argv", words), redirect_stdout(printed), pytest.raises(SystemExit) as stop:
        main()
    assert not stop.value.code and f"Page: {out / 'report.html'}" in printed.getvalue()
    return out


def test_the_page_holds_every_figure(folder):
    names = {path.stem for path in (folder / "figures").glob("*.pdf")}
    assert names == {
        *("classification", "two-stage-game", "replicator", "run-of-two", "run-of-four", "episodes"),
        *("changing-probability", "payoffs", "pd-simultaneous", "pd-alternating"),
        *("outcome-map", "group-size", "changing-payoffs"),
    }
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("<svg") == len(names) and "is simulated" in page and "quick run" in page


def test_the_comparison_says_where_the_paper_differs(folder):
    table = pd.read_csv(folder / "comparison.csv", index_col="figure")
    assert table.loc["Pairs that take turns", "verdict"] == "agrees"
    assert table.loc["Logistic d, against the paper's people", "verdict"] == "differs"
    assert "would not explain" in table.loc["Logistic d, against the paper's people", "remark"]
    bounded = table.dropna(subset="low")
    assert len(bounded) > 15 and bounded["value"].between(bounded["low"], bounded["high"]).all()


def test_the_map_covers_all_12_games_on_both_sides_of_the_condition(folder):
    table = pd.read_csv(folder / "outcome_map.csv")
    assert set(table["order"]) == {ordinal.order for ordinal in ORDINAL_GAMES}
    above = table["P12"] + table["P21"] > 0
    assert (table["conjecture"] == "alternating").equals(above)
    assert table.loc[above, "alternating"].sum() > 0 == table.loc[above, "simultaneous"].sum()
    assert table.loc[~above, "simultaneous"].sum() > 0.9 * table.loc[~above, "groups"].sum()


def test_larger_groups_and_changing_payoffs_cooperate_less(folder):
    groups = pd.read_csv(folder / "group_size.csv")
    medians = groups["onset"].fillna(float("inf")).groupby(groups["players"]).median()
    assert medians[2] < medians[4] < medians[8]
    shares = pd.read_csv(folder / "changing_payoffs.csv", index_col=["change", "size"])["alternating"]
    assert shares["Noise", 90] < shares["Noise", 0] / 2
    assert shares["Routes trade places", 1] < shares["Routes trade places", 100] / 2


@pytest.mark.parametrize("players", [2, 4, 6, 8])
def test_larger_games_continue_the_papers(players):
    found = describe_game(game_for(players))
    assert (found.equilibria, found.optima) == ((players // 2 + 1,), (players // 2,))
    assert found.best == found.efficiency_loss == 100
    assert found.game.name == {2: "route_choice_2", 4: "route_choice_4"}.get(players, "")


def test_each_simulation_has_random_numbers_of_its_own():
    runner = Runner(1, QUICK)
    first, second = (runner.play("route_choice_2", 5).choices for _ in range(2))
    assert len({group.tobytes() for group in [*first, *second]}) == 10


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="is a file"):
        reproduce(tmp_path / "taken")


def test_it_says_whether_the_model_shows_the_z_effect(folder):
    table = pd.read_csv(folder / "comparison.csv", index_col="figure")
    effect = table.loc["Z effect: lead in Z of pairs that come to take turns"]
    assert effect["verdict"] == "differs" and "does not show the Z effect" in effect["remark"]
