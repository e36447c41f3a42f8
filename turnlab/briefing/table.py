"""The payoff table as participants see it."""

from html import escape

from analysis.games.game import Game
from turnlab.wording import Wording

_WIDEST = 5  # players. A phone has room for no more columns.


def is_tall(game: Game) -> bool:
    """Whether the table is turned on its side, with a row for each number of others."""
    return game.players > _WIDEST


def others_titles(game: Game, words: Wording) -> list[str]:
    return [words.choice(1), words.choice(2)] if game.players == 2 else [str(k) for k in range(game.players)]


def payoff_table(game: Game, words: Wording, number: int | None = None) -> str:
    caption = words.html("table.caption_numbered", number=number) if number else words.html("table.caption")
    others = words.html("table.other" if game.players == 2 else "table.others", two=words.choice(2))
    # The play page finds a cell by its place in `game.rows`, whichever way the table stands.
    cells = [
        [
            f'<td data-row="{row}" data-column="{column}">{escape(words.number(payoff))}</td>'
            for column, payoff in enumerate(payoffs)
        ]
        for row, payoffs in enumerate(game.rows)
    ]
    down = (words.html("table.you"), [words.choice(1), words.choice(2)])
    across = (others, others_titles(game, words))
    if is_tall(game):
        down, across, cells = across, down, [list(pair) for pair in zip(*cells, strict=True)]
    titles = "".join(f'<th scope="col">{escape(title)}</th>' for title in across[1])
    rows = "".join(
        f'<tr><th scope="row">{escape(title)}</th>{"".join(row)}</tr>'
        for title, row in zip(down[1], cells, strict=True)
    )
    return (
        f'<table class="payoffs{" tall" * is_tall(game)}"><caption>{caption}</caption><thead>'
        f'<tr><th scope="col" rowspan="2">{down[0]}</th>'
        f'<th scope="colgroup" colspan="{len(across[1])}">{across[0]}</th></tr>'
        f"<tr>{titles}</tr></thead><tbody>{rows}</tbody></table>"
    )
