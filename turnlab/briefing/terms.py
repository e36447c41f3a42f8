"""What people are promised: the consent, and what each way of ending pays."""

from turnlab.engine.state import Session
from turnlab.wording import Html, Wording


def consent(session: Session, words: Wording) -> str:
    config, fee = session.config, words.money(session.tariff.show_up_fee)
    terms = [
        words.html("terms.declined_" + ("paid" if _pays_fee(config.declined_pay) else "unpaid"), fee=fee)
    ]
    # The consent promises the fee, so it names every ending that would take it away.
    for outcome in ["failed_quiz"] * bool(config.quiz_attempts) + early_endings(session):
        if not _pays_fee(getattr(config, f"{outcome}_pay")):
            terms.append(f'<span class="term">{ending(session, words, outcome)}</span>')
    usual = config.finished_pay == "earned"
    pay = words.html("consent.pay", fee=fee) if usual else ending(session, words, "finished")
    return words.paragraph("consent.text", fee=fee, pay=Html(pay), terms=Html(" ".join(terms)))


def early_endings(session: Session) -> list[str]:
    """Those that can come about after the quiz."""
    config = session.config
    has_partner = any(stage.people > 1 for stage in session.design.stages.values())
    possible = {
        "withdrew": True,
        "no_partner": has_partner,
        "partner_left": has_partner and config.on_dropout == "end",
        "timed_out": config.round_seconds or config.intro_seconds or config.ready_seconds,
        "turned_away": True,
    }
    return [outcome for outcome, can_happen in possible.items() if can_happen]


def ending(session: Session, words: Wording, outcome: str) -> str:
    """How this outcome comes about, and what it pays."""
    case = words.html(f"terms.{outcome}", attempts=session.config.quiz_attempts)
    return f"{case} {rule(session, words, outcome)}"


def rule(session: Session, words: Wording, outcome: str) -> str:
    name = getattr(session.config, f"{outcome}_pay").removesuffix("_if_withdrawn")
    if outcome in ("declined", "failed_quiz") and len(session.design.stages) == 1:
        name = "fee" if _pays_fee(name) else "nothing"  # they cannot have played yet
    pays = words.html(f"terms.pays_{name}", fee=words.money(session.tariff.show_up_fee))
    drawn = session.config.matches > 1 and session.config.pay_matches == "random"
    if drawn and outcome in ("withdrew", "timed_out") and name in ("earned", "bonus"):
        return f"{pays} {words.html('terms.unplayed_match')}"
    return pays


def _pays_fee(name: str) -> bool:
    return name not in ("bonus", "nothing")
