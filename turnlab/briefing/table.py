"""The payoff table as participants see it."""

from html import escape

from analysis.games import Game
from turnlab.wording import Wording


def column_titles(game: Game, words: Wording) -> list[str]:
    return [words.choice(1), words.choice(2)] if game.players == 2 else [str(k) for k in range(game.players)]


def payoff_table(game: Game, words: Wording, number: int | None = None) -> str:
    caption = words.html("table.caption_numbered", number=number) if number else words.html("table.caption")
    others = words.html("table.other" if game.players == 2 else "table.others", two=words.choice(2))
    titles = "".join(f'<th scope="col">{escape(title)}</th>' for title in column_titles(game, words))
    rows = "".join(
        f'<tr><th scope="row">{escape(words.choice(choice))}</th>'
        + "".join(f"<td>{escape(words.number(payoff))}</td>" for payoff in row)
        + "</tr>"
        for choice, row in enumerate(game.rows, start=1)
    )
    return (
        f'<table class="payoffs"><caption>{caption}</caption><thead>'
        f'<tr><th scope="col" rowspan="2">{words.html("table.you")}</th>'
        f'<th scope="colgroup" colspan="{game.players}">{others}</th></tr>'
        f"<tr>{titles}</tr></thead><tbody>{rows}</tbody></table>"
    )
