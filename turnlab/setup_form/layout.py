"""Where each setting stands in the form, and its plain label."""

from typing import Any

from analysis.games.game import NAMED_GAMES
from turnlab.control.payments import OUTCOME_IN_WORDS
from turnlab.design.config import AGENTS, FIELDS, OUTCOMES

# The first section is open, and the others are folded away.
SECTIONS = {
    "Basics": {
        "rounds": "Rounds",
        "language": "Language",
        "participation_fee": "Show-up fee",
        "real_world_currency_per_point": "Money for a point",
    },
    "The game": {
        "payoffs": "Payoffs",
        "group_size": "Players in a group",
        "continue_chance": "Chance of another round",
        "practice_rounds": "Practice rounds",
        "starting_points": "Starting points",
        "change_every": "Rounds between changes",
        "agents": "Computer players",
        "seed": "Random seed",
    },
    "Treatments and feedback": {
        "hint": "Give the hint",
        "vary_hint": "Vary the hint between groups",
        "green_feedback": "Green at the optimum",
        "vary_green": "Vary green between groups",
        "show_table": "Show the payoff table",
        "show_others": "Show the others' choices",
        "show_history": "Show a history",
        "guidance": "Recommend choices",
        "guidance_rate": "Charge for ignoring them",
    },
    "Several matches": {
        "matches": "Matches",
        "rematching": "Partners",
        "matching_group_size": "People in a matching group",
        "match_lengths": "Listed lengths",
        "pay_matches": "Matches that are paid",
        "shared_lengths": "Share random lengths",
    },
    "A second stage with merged groups": {
        "merged_payoffs": "Payoffs after merging",
        "merged_rounds": "Rounds after merging",
        "newcomers": "Newcomers",
    },
    "Instructions and questions": {
        "intro": "Consent, instructions and quiz",
        "hold_at_instructions": "Read the instructions aloud",
        "instructions": "Wording",
        "questions": "File of questions",
        "quiz_attempts": "Attempts at the quiz",
        "quiz_explains_after": "Errors before explaining",
        "tell_table": "Tell the payoff table",
        "tell_rounds": "Tell the number of rounds",
        "tell_agents": "Tell of computer players",
    },
    "Waiting and dropping out": {
        "grouping": "How groups form",
        "lobby_seconds": "Longest wait, in seconds",
        "round_seconds": "Seconds for a choice",
        "max_misses": "Misses before dropping out",
        "on_dropout": "After a drop-out",
        "waiting_pay_per_minute": "Money for a minute of waiting",
    },
    "Online panels": {
        "completed_groups": "Completed groups wanted",
        "completion_url": "Completion link",
        "panel_id_parameter": "Name of the id in the link",
        "intro_seconds": "Idle seconds before losing a seat",
        "ready_seconds": "Seconds to say “ready”",
        "arrivals_per_minute": "Most arrivals in a minute",
        "once_per_study": "Each person only once",
        "call_back": "Call waiting people back",
    },
    "Pay and link for each outcome": {
        f"{outcome}_{part}": f"{OUTCOME_IN_WORDS[outcome]}: {word}"
        for outcome in OUTCOMES
        for part, word in (("pay", "pay"), ("url", "link"))
        if f"{outcome}_{part}" in FIELDS
    },
}
SETTINGS = [name for labels in SECTIONS.values() for name in labels]
_CHOICES_IN_WORDS = {
    "partner": "The same in every match",
    "stranger": "Drawn anew for each match",
    "perfect_stranger": "Never the same twice",
    "random": "One, drawn at random",
    "paper": "Only what the paper says",
    "fixed": "By participant number",
    "arrival": "As people get ready",
    "end": "The game ends",
    **{agent: f"The agent {agent} takes over" for agent in AGENTS},
    "earned": "Fee and earnings",
    "fee": "Only the fee",
    "bonus": "Earnings without the fee",
    "compensated": "Fee, earnings and lost rounds",
    "compensated_if_withdrawn": "Lost rounds too, if the partner chose to stop",
}
_SUGGESTIONS = {
    "payoffs": list(NAMED_GAMES),
    "merged_payoffs": ["none", *NAMED_GAMES],
    "agents": ["none", *AGENTS],
}


def sections(languages: dict[str, str], others: dict[str, Any]) -> list[dict[str, Any]]:
    """`others` are the fields of a researcher's own app, with their values."""
    shown = [
        {"title": title, "fields": [_field(name, label, languages) for name, label in labels.items()]}
        for title, labels in SECTIONS.items()
    ]
    own = [{"name": name, "label": name, "kind": type(value).__name__} for name, value in others.items()]
    return shown + [{"title": "Your own fields", "fields": own}] * bool(own)


def _field(name: str, label: str, languages: dict[str, str]) -> dict[str, Any]:
    setting = FIELDS[name]
    menu = {each: _CHOICES_IN_WORDS.get(each, each.capitalize()) for each in setting.metadata["among"]}
    return {
        "name": name,
        "label": label,
        "kind": type(setting.default).__name__,
        "meaning": setting.metadata["meaning"],
        "menu": languages if name == "language" else menu,
        "suggestions": _SUGGESTIONS.get(name, []),
    }
