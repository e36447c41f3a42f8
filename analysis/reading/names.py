"""The names that people and programs give their columns."""

import re
from collections.abc import Iterable

from analysis.reading.cells import key

# For each role, its names as `key` spells them. A name after a bar counts only if none before it is there.
NAMES = {
    "group": "group | groupid groupno groupnr groupnumber groupcode groupname pair pairid dyad dyadid team "
    "teamid gruppe grupo groupe paar | room roomid matchid",
    "round": "round | roundnumber roundno roundnr roundnum roundid period trial trialnumber iteration runde "
    "periode ronda | step t",
    "player": "player | playerid participant participantid participantcode subject subjectid subj pid "
    "person personid userid spieler teilnehmer jugador joueur | agentid user driver idingroup seat | id "
    "agent",
    "choice": "choice | decision action actionplayer playeraction playerchoice ownchoice mychoice route "
    "routechoice move cooperate cooperated cooperates coop defect defected wahl entscheidung choix eleccion "
    "elección decisión | cooperation contribute contributed enter entered strategy option",
    "partner": "partner | partnerid opponent opponentid otherplayer otherid",
    "payoff": "payoff | roundpayoff payoffplayer playerpayoff score points profit reward earnings auszahlung "
    "punkte gewinn | payoffs",
    "session": "session | sessionid sessioncode sitzung",
    "stage": "stage | supergame",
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
    role: {name: rank for rank, names in enumerate(ranks.split("|")) for name in names.split()}
    for role, ranks in NAMES.items()
}
WIDE = re.compile(r"(\w+)\.(\d{1,6})\.((?:player|group|subsession)\.\w+)", re.IGNORECASE)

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


def likeness(cells: list[str], named: Iterable[str]) -> int:
    """How much a row looks like a header: the number of roles whose names it holds."""
    keys = set(short_names(cells))
    known = sum(not keys.isdisjoint(names) for names in RANKS.values())
    given = len(set(map(key, cells)) & set(map(key, filter(None, named))))
    return known + given + 4 * any(map(WIDE.fullmatch, cells))
