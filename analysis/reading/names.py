"""The names that people and programs give their columns."""

import re
from collections import defaultdict
from collections.abc import Iterable

from analysis.reading.cells import key, natural_order

_ACTS = "choice decision action move coop cooperate cooperated cooperation defect strategy route"
_COMPUTERS = ("computer", "comp", "bot", "robot", "ai", "machine")
_OTHERS = (
    "other",
    "others",
    "opponent",
    "opponents",
    "opp",
    "partner",
    "partners",
    "their",
    "o",
    *_COMPUTERS,
)


def _whose(owners: Iterable[str], things: str = _ACTS) -> str:
    return " ".join(f"{owner}{thing} {thing}{owner}" for owner in owners for thing in things.split())


# For each role, its names as `key` spells them. A name after a bar counts only if none before it is there.
NAMES = {
    "group": "group | groupid groupno groupnr groupnumber groupcode groupname pair pairid dyad dyadid team "
    "teamid gruppe grupo groupe paar | room roomid matchid",
    "round": "round | roundnumber roundno roundnr roundnum roundid period trial trialnumber iteration runde "
    "periode ronda | step t | turn",
    "player": "player | playerid participant participantid participantcode subject subjectid subj pid "
    "person personid userid spieler teilnehmer jugador joueur | agentid user driver idingroup seat | id "
    "agent | clientid workerid subjid subjectnr subjectnumber",
    "choice": "choice | decision action actionplayer playeraction playerchoice ownchoice mychoice route "
    "routechoice move cooperate cooperated cooperates coop defect defected wahl entscheidung choix eleccion "
    "elección decisión | cooperation contribute contributed enter entered strategy option | "
    + _whose(["my", "own", "self"]),
    "other": f"{_whose(_OTHERS)} | otherplayerchoice otherplayeraction otherplayerdecision | other",
    "role": "role | playerrole | type | playertype | side",
    "partner": "partner | partnerid opponent opponentid otherplayer otherid | oid oppid | other",
    "payoff": "payoff | roundpayoff payoffplayer playerpayoff score points profit reward earnings auszahlung "
    "punkte gewinn | payoffs | mypayoff | ownpayoff",
    "other_payoff": _whose(_OTHERS, "payoff points score profit reward earnings"),
    "session": "session | sessionid sessioncode sitzung",
    "stage": "stage",
    "match": "supergame | match | supergameid | supergamenumber | matchnumber | matchid | sg | game | gameid "
    "| gamenumber | repetition | sequence",
    "matching_group": "matchinggroup | matchinggroupid | matchgroup",
    "treatment": "treatment | condition",
    "game": "payoffs | game",
    "chosen_by": "chosenby | whoplayed",
    "timeout": "timeout timedout timeup timeouthappened istimeout",
    "bot": "bot isbot",
    "practice": "practice ispractice",
    "advice": "advice",
    "charge": "charge",
    "simulated": "simulated",
    "demo": "demo isdemo",
    "rounds_played": "roundsplayed",
}
RANKS = {
    role: {
        name: rank for rank, names in reversed(list(enumerate(ranks.split("|")))) for name in names.split()
    }
    for role, ranks in NAMES.items()
}
_ROLE_OF = {name: role for role in reversed(RANKS) for name in RANKS[role]}
WIDE = re.compile(r"(\w+)\.(\d{1,6})\.((?:player|group|subsession)\.\w+)", re.IGNORECASE)

Sets = dict[str, dict[str, int]]  # for each stem, the position of each seat's column
_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])|\d+")
_SEAT = r"(?:(?:p|player|subject|agent) )?(?P<seat>\d{1,4}|[a-z]|row|col|column)(?: player)?"
_IN_SET = [re.compile(rf"(?P<stem>.+?) {_SEAT}"), re.compile(rf"{_SEAT} (?P<stem>.+)")]

_OTREE = {
    "participantcode": "player",
    "groupidinsubsession": "group",
    "subsessionroundnumber": "round",
    "sessioncode": "session",
    "sessionisdemo": "demo",
    "participantisbot": "bot",
    "participanttreatment": "treatment",
    "sessionconfigtreatment": "treatment",
    "grouptreatment": "treatment",
    "subsessiontreatment": "treatment",
    "subsessionsupergame": "supergame",
    "subsessionmatch": "match",
    "subsessionmatchnumber": "match",
    "subsessionsg": "supergame",
    "subsessionpractice": "practice",
    "subsessionispractice": "practice",
}


def is_otree(header: Iterable[str]) -> bool:
    """Whether these are the columns of oTree's per-app export."""
    return {"groupidinsubsession", "subsessionroundnumber"} <= set(map(key, header))


def short_names(header: list[str]) -> list[str]:
    """What each column is called once oTree's prefixes are gone: `player.choice` is `choice`."""
    keys = list(map(key, header))
    if not is_otree(header):
        return keys
    return [_OTREE.get(name, name.removeprefix("player")) for name in keys]


def is_computer(name: str) -> bool:
    """Whether a column of the other's choices is named after a machine."""
    return key(name).removeprefix("player") in _whose(_COMPUTERS).split() or "computer" in key(name)


def column_sets(header: list[str]) -> Sets:
    """Columns that differ only in a seat: `choice1` and `choice2`, `payoff_a` and `payoff_b`, `p1_move`."""
    found: Sets = defaultdict(dict)
    for position, name in enumerate(header):
        words = " ".join(_WORD.findall(name)).lower()
        for pattern in _IN_SET:
            if member := pattern.fullmatch(words):
                stem = "player" if member["stem"] == "p" else member["stem"].replace(" ", "_")
                found[stem][member["seat"]] = position
    return {
        stem: {seat: seats[seat] for seat in sorted(seats, key=lambda s: (s != "row", natural_order(s)))}
        for stem, seats in found.items()
        if len(seats) > 1
    }


def likeness(cells: list[str], named: Iterable[str]) -> int:
    """How much a row looks like a header: the number of roles whose names it holds."""
    keys = set(short_names(cells))
    if len(cells) <= 200 and not keys.isdisjoint(RANKS["round"]):
        keys |= set(map(key, column_sets(cells)))
    known = len({_ROLE_OF[name] for name in keys & _ROLE_OF.keys()})
    given = len(set(map(key, cells)) & set(map(key, filter(None, named))))
    return known + given + 4 * any(map(WIDE.fullmatch, cells))
