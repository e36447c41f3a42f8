from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font

from analysis import InputError, figures
from analysis.figures.vector_files import vector_files

DRAWING = [name for name in figures.__all__ if name != "styled"]


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize("name", DRAWING)
def test_each_figure_draws_on_the_callers_axis_even_with_one_round(pairs, name):
    usual, least = Figure().subplots(2)
    assert getattr(figures, name)(usual, pairs([5, 11, 0])) is usual
    assert usual.has_data()
    getattr(figures, name)(least, pairs([0], rounds=1))
    assert least.has_data() or least.texts


def test_decisions_are_dark_exactly_where_a_player_chose_one(ax, pairs):
    play = pairs([0, 7], rounds=30)
    dark = figures.decisions(ax, play, "2").collections[1].get_paths()
    drawn = [[1 if dark[seat].contains_point((t, seat + 1)) else 2 for seat in (0, 1)] for t in range(1, 31)]
    assert drawn == play.choices[1].tolist()


def test_cumulative_payoffs_are_net_of_charges_and_mark_the_onset(ax, pairs):
    play = pairs([11])
    drawn = lines(figures.cumulative_payoff(ax, replace(play, charges=np.ones(play.choices.shape))))
    assert drawn["Player 1"][[10, -1]].tolist() == [[11, 300 - 11], [60, 5000 - 60]]
    assert set(drawn["Onset"][:, 0]) == {11}


def test_the_optimums_band_follows_the_schedule(ax, pairs):
    figures.n1(ax, pairs([1], game="1: route_choice_2; 31: pd_simultaneous"))
    bands = ax.collections[0].get_paths()
    inside = [
        any(band.contains_point(point) for band in bands) for point in ((30, 1), (30, 2), (31, 1), (31, 2))
    ]
    assert inside == [True, False, False, True]


def test_a_learning_curve_averages_the_groups_that_are_still_playing(ax, pairs):
    figures.learning_curve(ax, [pairs([1]), pairs([0], rounds=30)])
    curve = dict(ax.lines[0].get_xydata())
    assert (curve[30], curve[31]) == (0.5, 1)


def test_the_papers_results_appear_only_for_its_game(pairs):
    ours, other = Figure().subplots(2)
    assert "Paper: c = 3.4, d = 0.17" in lines(figures.episode_distribution(ours, pairs([5, 9])))
    figures.episode_distribution(other, pairs([5, 9], game="-1,1/0,0"))
    assert not any("Paper" in label for label in lines(other))


def test_the_payoff_histogram_holds_every_player(ax, pairs):
    bars = figures.payoff_distribution(ax, pairs([1, 1, 1, 0])).patches
    assert {round(bar.get_center()[0]): bar.get_height() for bar in bars if bar.get_height()} == {
        0: 0.25,
        100: 0.75,
    }


def test_the_overview_stays_small_for_many_groups(ax, pairs):
    figures.overview(ax, pairs([1, 0] * 1500))
    pixels = ax.images[0].get_array()
    assert pixels.shape[0] <= 400
    assert pixels[0, -1].sum() < pixels[-1, -1].sum()
    assert not ax.get_yticklabels()


@pytest.mark.parametrize(("label", "small"), [("Round −1", True), ("Hołyst", False)])
def test_a_pdf_gets_a_small_font_only_if_that_has_the_labels_letters(label, small):
    with figures.styled():
        text = Figure(figsize=(1, 1)).text(0, 0, label)
        assert b"/FontFile2" in vector_files(text.figure)["pdf"]
        letters = get_font(findfont(text.get_fontproperties())).get_charmap()
    assert set(map(ord, label)) <= set(letters)
    assert (len(letters) < 200) == small


def test_the_callers_settings_come_back():
    with mpl.rc_context({"font.size": 31}):
        with figures.styled():
            assert mpl.rcParams["font.size"] == 8
        assert mpl.rcParams["font.size"] == 31


def test_a_notebooks_interactive_mode_survives_the_style():
    with mpl.rc_context({"interactive": False}):
        with figures.styled():
            mpl.interactive(True)
        with figures.styled():
            assert mpl.is_interactive()


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("n1", {"group": "nobody"}, "The ids are 1 and 1"),
        ("n1", {"group": "1"}, "Give the row"),
        ("n1", {"group": 2}, "from 0 to 1"),
        ("overview", {"conditions": "hint"}, "'stage 1' and 'stage 2'"),
        ("learning_curve", {"measure": "luck"}, "efficiency"),
        ("payoff_distribution", {"period": "middle"}, "'early' or 'late'"),
        ("player_coefficients", {"coefficient": "Q"}, "'S' or 'Z'"),
    ],
)
def test_a_wrong_option_is_answered_with_the_right_ones(ax, pairs, name, options, cause):
    with pytest.raises(InputError, match=cause):
        getattr(figures, name)(ax, [pairs([1]), pairs([1], stage="2")], **options)


def test_a_learning_curves_band_counts_groups_that_share_people_once(pairs):
    def band(play):
        ax = figures.learning_curve(Figure().subplots(), play)
        return ax.collections[0].get_paths()[0].vertices

    onsets = [1, 1, 1, 0, 0, 21, 31, 1, 0, 0]
    thrice = pairs(onsets * 3, units=np.array(list("abcdefghij") * 3, object))
    np.testing.assert_allclose(band(thrice), band(pairs(onsets)))
    assert np.ptp(band(replace(thrice, units=None))[:, 1]) < np.ptp(band(thrice)[:, 1])
