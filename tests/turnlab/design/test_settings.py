import pytest

import settings
from analysis import Game, InputError
from turnlab.design import Design
from turnlab.design.config import FIELDS, Config
from turnlab.presets import preset


@pytest.mark.parametrize("config", settings.SESSION_CONFIGS, ids=lambda config: config["name"])
def test_every_preset_is_valid_and_editable_in_otrees_form(config):
    Design(Config.read(config)).check_participants(config["num_demo_participants"])
    offered = settings.SESSION_CONFIG_DEFAULTS | config
    assert all(type(offered[name]) is field.type for name, field in FIELDS.items() if name != "simulated")


def test_a_preset_can_be_changed_and_renamed():
    mine = preset("route_choice_4", name="pilot", round_seconds=20)
    assert (mine["name"], mine["display_name"], mine["group_size"]) == ("pilot", "pilot", 4)
    assert type(mine["round_seconds"]) is float
    with pytest.raises(InputError, match="The presets are route_choice_2"):
        preset("routes")


def test_a_misspelt_field_of_a_preset_is_refused_unless_another_app_may_own_it():
    with pytest.raises(InputError, match="Did you mean vary_hint"):
        preset("route_choice_2", vary_hints=True)
    assert preset("route_choice_2", app_sequence=["route_choice", "survey"], pages=3)["pages"] == 3


def test_the_demo_of_a_changed_preset_has_one_whole_group():
    changes = (
        {"group_size": 4, "payoffs": "route_choice_4"},
        {"agents": "learner"},
        {"num_demo_participants": 6},
    )
    assert [preset("route_choice_2", **each)["num_demo_participants"] for each in changes] == [4, 1, 6]


@pytest.mark.parametrize(
    "bad",
    [
        *({"rounds": value} for value in (0, -1, 2.5, "many", True, None, float("nan"), 10**400)),
        *(
            {"payoffs": value}
            for value in ("0,300", "0,x/1,2", "0,1,2/1,2", "", 7, "route_choice_4", "1e12,0/0,0")
        ),
        *(
            {"payoffs": value}
            for value in ("2: route_choice_2", "route_choice_2; route_choice_4", "0.00001,0/0,0")
        ),
        {"group_size": 3},
        {"hint": "perhaps"},
        {"language": "../fr"},
        {"participation_fee": -1},
        {"real_world_currency_per_point": float("inf")},
        {"continue_chance": 1},
        {"agents": "genius"},
        {"agents": "learner, learner"},
        {"newcomers": 2},
        {"newcomers": 1, "merged_payoffs": "route_choice_4"},
        {"merged_payoffs": "nonsense"},
        {"guidance": True, "payoffs": "pd_simultaneous"},
        {"completion_url": "javascript:alert(1)"},
        {"withdrew_url": "panel.example/done"},
        {"declined_pay": "compensated"},
        {"panel_id_parameter": "a&b"},
        {"completed_groups": 2, "merged_payoffs": "route_choice_4", "newcomers": 2},
        {"completed_groups": 2, "matches": 2, "rematching": "stranger"},
        {"tell_agents": False, "on_dropout": "learner"},
        {"tell_agents": False, "agents": "learner"},
        {"hold_at_instructions": True, "intro": False},
        {"matches": 2, "merged_payoffs": "route_choice_4"},
        {"matching_group_size": 3},
        {"rematching": "stranger", "matches": 2, "agents": "learner"},
        *(
            {"match_lengths": value, "matches": 2}
            for value in ("5", "5, 0", "5, x", "5, 2.5", "5, ²", [5, None])
        ),
        {"match_lengths": "5, 9", "matches": 2, "rounds": 6, "continue_chance": 0.5},
    ],
    ids=lambda bad: str(bad)[:50],
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Design(Config.read(bad))


def test_people_must_fill_whole_groups_unless_they_are_grouped_by_arrival():
    fours = {"group_size": 4, "payoffs": "route_choice_4"}
    with pytest.raises(InputError, match=r"multiple of 4.*Use 4 or 8"):
        Design(Config.read(fours)).check_participants(5)
    by_arrival = Design(Config.read(fours | {"grouping": "arrival"}))
    by_arrival.check_participants(5)
    with pytest.raises(InputError, match="at least 4"):
        by_arrival.check_participants(3)


def test_routes_fit_any_group_size():
    routes = "C1=900  D1=300 c2=100 D2=100"
    assert Design(Config.read({"payoffs": routes, "group_size": 4})).stages[1].games == (
        Game.parse("route_choice_4"),
    )
    assert Design(Config.read({"payoffs": routes, "group_size": 6})).stages[1].players == 6


def test_a_language_and_a_list_of_lengths_are_stored_in_one_spelling():
    assert [Config.read({"language": code}).language for code in (" DE", "pt_br", "zh-hant")] == [
        "de",
        "pt-BR",
        "zh-Hant",
    ]
    mine = preset("route_choice_2", matches=3, match_lengths=[10, 25, 3], rematching="perfect_stranger")
    assert (mine["match_lengths"], mine["num_demo_participants"]) == ("10, 25, 3", 4)
