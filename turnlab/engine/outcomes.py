"""How a person's session has ended, and what they are owed for it."""

from decimal import Decimal
from fractions import Fraction

from analysis.games.game import exact
from analysis.games.schedule import Schedule
from turnlab.design import PRACTICE
from turnlab.design.config import Config
from turnlab.design.pay import Pay, Tariff
from turnlab.engine.group import Person

OUTCOME_OF = {
    "declined": "declined",
    "failed_quiz": "failed_quiz",
    "left_over": "no_partner",
    "gave_up": "no_partner",  # stopped waiting in the lobby
    "closed": "no_partner",  # the host ended an online session
    "withdrew": "withdrew",
    "timed_out": "timed_out",  # silent before a game
    "missed": "timed_out",  # too many deadlines
    "turned_away": "turned_away",
    "dismissed": "turned_away",  # by the host
    "replaced": "turned_away",  # by the host, with an agent
}
# Whoever has one of these outcomes has done all that was asked of them.
IN_GOOD_STANDING = ("finished", "no_partner", "partner_left")
DESERTED = ("dropout", "withdrew")  # the causes of a game's end for which its other players are not to blame


def outcome(person: Person) -> str:
    """Of someone who has finished."""
    last = person.last_game
    if last and person.left in ("", "left_over", "closed") and (last.ended in DESERTED or person.sat_out):
        return "partner_left"
    return "finished" if not person.left or (last and person.left == "closed") else OUTCOME_OF[person.left]


def make_up(
    config: Config, person: Person, match: int, games: Schedule, lost: range, withdrawn: bool
) -> None:
    """Credit the rounds that another's leaving took away, at what full cooperation would have paid.

    That does not depend on the person's own play, so nobody gains by driving a partner out while ahead.
    """
    rule = config.partner_left_pay
    if rule == "compensated" or (rule == "compensated_if_withdrawn" and withdrawn):
        best = {id(game): max(game.average(game.optima[0]), Fraction()) for _, game in games.phases}
        points = sum(best[id(games.game_at(round))] for round in lost)
        person.lost[match] = person.lost.get(match, Fraction()) + points


def match_points(person: Person, match: int) -> Fraction:
    after = person.points
    for game in reversed(person.games):
        before = game.seats[game.seat_of(person)].points_before
        if game.match == match and game.stage != PRACTICE:
            return after - before
        after = before
    return Fraction()


def pay(config: Config, tariff: Tariff, person: Person, rule: str, match: int | None) -> Pay:
    """By a rule of `config.PAY_RULES`, for one match or for all."""
    points = person.points if match is None else config.starting_points + match_points(person, match)
    lost = sum((each for number, each in person.lost.items() if match in (None, number)), Fraction())
    nothing = tariff.money(0)
    fee = nothing if rule in ("bonus", "nothing") else tariff.show_up_fee
    bonus = waiting = compensation = nothing
    if rule not in ("fee", "nothing"):
        bonus, compensation = tariff.bonus(points), tariff.bonus(lost)
        if per_minute := config.waiting_pay_per_minute:
            waiting = tariff.money(Fraction(int(person.paid_wait), 60) * exact(per_minute))
    ours: Decimal = bonus + waiting + compensation
    other = max(tariff.money(person.other), nothing - ours)  # losses spare the fee there too
    return Pay(points, fee, bonus, waiting, compensation, other, fee + ours + other)
