"""The fields of a session config: their defaults, what they mean, and the values they may take."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any

from analysis.support.errors import InputError

AGENTS = ("learner", "turn_taker", "always_1", "always_2", "convention")
LANGUAGES = ("en", "de")  # those whose texts come with turnlab
OUTCOMES = (
    "finished",
    "declined",
    "failed_quiz",
    "no_partner",
    "partner_left",
    "withdrew",
    "timed_out",
    "turned_away",
)
PAY_RULES = ("earned", "fee", "bonus", "nothing")
_DAY = 86_400


def _setting(
    default: Any, meaning: str, *, between: tuple[float, float] | None = None, among: Any = ()
) -> Any:
    return field(default=default, metadata={"meaning": meaning, "between": between, "among": among})


def _url(who: str, otherwise: str = "they get no link") -> Any:
    return _setting("none", f"The link on the last page for people who {who}. With none, {otherwise}.")


def _pay(who: str) -> Any:
    meaning = f"What people get who {who}. The rules are those of finished_pay."
    return _setting("earned", meaning, among=PAY_RULES)


@dataclass(frozen=True)
class Config:
    """Each field is checked alone here; `Design` checks that they fit together.

    Stored sessions rely on these defaults for fields that were added later, so a default never changes.
    """

    # The game
    rounds: int = _setting(
        300, "The number of rounds. If the end is unknown, it is the least number.", between=(1, 100_000)
    )
    group_size: int = _setting(2, "The number of players in a group, agents included.", between=(2, 50))
    payoffs: str = _setting(
        "route_choice_2",
        "The game: its name, a table such as 0,300/-100,-200, or routes for any group size such as "
        "C1=900 D1=300 C2=100 D2=100. If the payoffs change, put semicolons between the games.",
    )
    green_feedback: bool = _setting(True, "Turn the background green after a round at the system optimum.")
    hint: bool = _setting(True, "Say that everyone can reach the best average by varying their decisions.")
    intro: bool = _setting(True, "Show the consent, the instructions and the quiz.")
    language: str = _setting(
        "en", "The code of the participants' language. Any but en and de needs a wording file in the study."
    )
    show_table: bool = _setting(True, "Show the payoff table during play.")
    show_others: bool = _setting(True, "Show what the others chose in the last round.")
    show_history: bool = _setting(False, "Show the last ten rounds.")
    vary_hint: bool = _setting(False, "Give the hint to half of the groups, whatever hint says.")
    vary_green: bool = _setting(False, "Give green to half of the groups, whatever green_feedback says.")
    practice_rounds: int = _setting(
        0, "The number of unpaid rounds that each person first plays against agents.", between=(0, 1000)
    )
    continue_chance: float = _setting(
        0.0,
        "Above 0, the end is unknown: once the set rounds are played, another follows with this chance.",
        between=(0, 0.999),
    )
    change_every: int = _setting(
        25, "If payoffs lists several games, each lasts this many rounds.", between=(1, 100_000)
    )
    guidance: bool = _setting(False, "Recommend a choice, with a charge or reward for doing otherwise.")
    guidance_rate: float = _setting(
        1.0, "The charge for ignoring a recommendation, as a share of the group's loss.", between=(0, 100)
    )
    merged_payoffs: str = _setting(
        "none", "The game of a second stage, for which groups merge. With none, there is one stage."
    )
    merged_rounds: int = _setting(
        0, "The rounds of the second stage. With 0, it has as many as the first.", between=(0, 100_000)
    )
    newcomers: int = _setting(
        0, "The number of people in each merged group who sat out the first stage.", between=(0, 48)
    )
    agents: str = _setting(
        "none", f"The agents in each group, with commas between them, or none. There are {', '.join(AGENTS)}."
    )
    grouping: str = _setting(
        "fixed",
        "With fixed, groups follow the participant numbers. With arrival, they form as people get ready.",
        among=("fixed", "arrival"),
    )
    lobby_seconds: float = _setting(
        0.0, "People who wait this long for a group are sent home. 0 is no limit.", between=(0, _DAY)
    )
    round_seconds: float = _setting(0.0, "The seconds for each choice. 0 is no limit.", between=(0, 3600))
    max_misses: int = _setting(
        3, "Someone who misses this many deadlines in a row has dropped out.", between=(1, 1000)
    )
    on_dropout: str = _setting(
        "end",
        "When someone drops out or withdraws, their group's game ends, or this agent takes the seat.",
        among=("end", *AGENTS),
    )
    completion_url: str = _url("finish, such as a panel's completion link")
    seed: int = _setting(
        0, "The seed for agents, treatments, partners and unknown ends. 0 draws one.", between=(0, 2**53)
    )
    starting_points: int = _setting(0, "The points that everyone has at the start.", between=(0, 10**9))
    participation_fee: float = _setting(5.0, "The show-up fee. Losses never cut into it.", between=(0, 10**7))
    real_world_currency_per_point: float = _setting(0.0001, "The money for each point.", between=(0, 10**6))
    simulated: bool = _setting(False, "Mark the data as played by scripts. Rehearsals set it.")

    # Several matches
    matches: int = _setting(1, "The number of games that each person plays in a row.", between=(1, 200))
    rematching: str = _setting(
        "partner",
        "With partner, groups stay together for all matches. With stranger, they are drawn anew for each. "
        "With perfect_stranger, no two people meet twice.",
        among=("partner", "stranger", "perfect_stranger"),
    )
    matching_group_size: int = _setting(
        0,
        "The number of people among whom partners are drawn. "
        "With 0, that is the whole session for strangers, and one group for partners.",
        between=(0, 5000),
    )
    match_lengths: str = _setting(
        "none", "The rounds of each match, such as 10, 25, 3. With none, rounds and continue_chance decide."
    )
    shared_lengths: bool = _setting(False, "Draw one length for each match of a whole matching group.")
    pay_matches: str = _setting(
        "all", "Pay the points of all matches, or of one that is drawn at random.", among=("all", "random")
    )

    # What participants are told and asked
    instructions: str = _setting(
        "standard",
        "With paper, the instructions and the quiz say only what the paper reports saying.",
        among=("standard", "paper"),
    )
    tell_table: bool = _setting(True, "Tell people the payoff table. Without this, show_table is off too.")
    tell_rounds: bool = _setting(True, "Tell people the exact number of rounds.")
    tell_agents: bool = _setting(
        True, "Say that a computer may take a seat. Without this, no agent can be put in, even by the host."
    )
    questions: str = _setting(
        "questions.toml",
        "The file in the study that holds your questions. If there is no questions.toml, the four standard "
        "ones are asked. With none, nothing is asked.",
    )
    quiz_attempts: int = _setting(
        0, "People who fail the quiz this many times are sent home. 0 is no limit.", between=(0, 100)
    )
    quiz_explains_after: int = _setting(
        1, "The right answers are explained after this many failed attempts.", between=(1, 100)
    )
    hold_at_instructions: bool = _setting(
        False, "Keep everyone at the instructions until the host lets them go on."
    )

    # Online studies
    completed_groups: int = _setting(
        0,
        "Let people in until this many groups, or matching groups, have played to the end with all their "
        "members. Groups then form by arrival. With 0, each seat is given out once.",
        between=(0, 5000),
    )
    intro_seconds: float = _setting(
        0.0,
        "People who do nothing for this long on their way to a lobby lose their seat. 0 is no limit.",
        between=(0, _DAY),
    )
    ready_seconds: float = _setting(
        0.0,
        "Before round 1, people have this long to say that they are ready. With 0, they are not asked.",
        between=(0, 3600),
    )
    call_back: bool = _setting(False, "Call a waiting person back with the tab's title and a sound.")
    waiting_pay_per_minute: float = _setting(
        0.0, "The money for each minute of waiting for a group, counted by the second.", between=(0, 10**6)
    )
    panel_id_parameter: str = _setting(
        "PROLIFIC_PID", "The parameter of the link that carries a person's id at the panel."
    )
    once_per_study: bool = _setting(False, "Turn away a panel id that has already taken part in this study.")
    arrivals_per_minute: int = _setting(
        0, "Arrivals beyond this many in a minute are asked to try again. 0 is no limit.", between=(0, 10**6)
    )

    # Each outcome's link and pay
    declined_url: str = _url("do not consent")
    failed_quiz_url: str = _url("fail the quiz")
    no_partner_url: str = _url("find no group", "they get completion_url")
    partner_left_url: str = _url("lose their partner", "they get completion_url")
    withdrew_url: str = _url("choose to stop")
    timed_out_url: str = _url("stop answering")
    turned_away_url: str = _url("are turned away, or sent home by the host")
    finished_pay: str = _setting(
        "earned",
        "What people get who finish. The rule earned pays the show-up fee, the points and the waiting; "
        "fee pays only the fee; bonus pays all but the fee; and nothing pays nothing.",
        among=PAY_RULES,
    )
    declined_pay: str = _pay("do not consent")
    failed_quiz_pay: str = _pay("fail the quiz")
    no_partner_pay: str = _pay("find no group")
    partner_left_pay: str = _setting(
        "compensated_if_withdrawn",
        "What people get who lose their partner. Besides the rules of finished_pay there is compensated, "
        "which adds the game's best average payoff for each lost round. "
        "With compensated_if_withdrawn, that is added only if the partner chose to stop.",
        among=("compensated", "compensated_if_withdrawn", *PAY_RULES),
    )
    withdrew_pay: str = _pay("choose to stop")
    timed_out_pay: str = _pay("stop answering")
    turned_away_pay: str = _pay("are turned away, or sent home by the host")

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> "Config":
        """From an oTree session config, whose other keys are oTree's own or another app's."""
        config = cls(**{name: checked(name, values[name]) for name in FIELDS if name in values})
        # What follows from another setting is stored as it applies, so that the exports are true.
        return replace(
            config,
            show_table=config.show_table and config.tell_table,
            grouping="arrival" if config.completed_groups else config.grouping,
        )


FIELDS = {setting.name: setting for setting in fields(Config)}


def checked(name: str, value: Any) -> Any:
    """The value in the field's own type. Text is accepted, as forms and command lines give it."""
    setting = FIELDS[name]
    shown = f"{str(value)[:60]!r}"
    if setting.type is bool:
        truth = {"true": True, "1": True, "false": False, "0": False}.get(str(value).strip().lower())
        if truth is None:
            raise InputError(f"{name} must be true or false, not {shown}.")
        return truth
    if setting.type is str:
        among = setting.metadata["among"]
        if name == "match_lengths" and type(value) in (list, tuple, int):
            value = str(value).strip("[](),")
        if not isinstance(value, str):
            raise InputError(f"{name} must be text, not {shown}.")
        if name == "language":
            return _language(value)
        if among and value.strip().lower() not in among:
            raise InputError(f"{name} must be one of {', '.join(among)}, not {shown}.")
        return value.strip().lower() if among else value.strip()

    low, high = setting.metadata["between"]
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not low <= number <= high or (setting.type is int and not number.is_integer()):
        kind = "a whole number" if setting.type is int else "a number"
        raise InputError(f"{name} must be {kind} from {low:,} to {high:,}, not {shown}.")
    return int(number) if setting.type is int else number


def _language(code: str) -> str:
    """In the usual spelling, such as fr, pt-BR or zh-Hant. It becomes part of a file's name."""
    if not re.fullmatch(r"[a-z]{2,3}([-_][a-z0-9]{2,8}){0,2}", code.strip(), re.IGNORECASE | re.ASCII):
        raise InputError(f"language must be a code such as en, fr or pt-BR, not {code[:60]!r}.")
    language, *rest = re.split("[-_]", code.strip())
    return "-".join([language.lower(), *(part.upper() if len(part) == 2 else part.title() for part in rest)])


def unknown_field(name: str) -> InputError:
    close = get_close_matches(name, FIELDS, n=1)
    return InputError(f"There is no setting {name[:60]!r}." + (f" Did you mean {close[0]}?" if close else ""))
