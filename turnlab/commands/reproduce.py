"""`turnlab reproduce`."""

from pathlib import Path
from typing import Annotated

import typer


def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the page, tables and figures.")],
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same page.")] = 1,
    quick: Annotated[bool, typer.Option("--quick", help="Use small samples, with wide intervals.")] = False,
) -> None:
    """Redraw the paper's theory and simulations, and set its values beside ours."""
    import analysis

    result = analysis.reproduce(out, seed=seed, quick=quick, progress=True)
    table = result.comparison
    verdicts = table["verdict"]
    print(f"{(verdicts == 'agrees').sum()} of {(verdicts != '').sum()} figures agree with the paper.")
    for row in table[verdicts.isin(["close", "differs"])].itertuples():
        print(f"  {row.figure}: {row.value:.3g} here, {row.paper} there ({row.verdict})")
    print(table.loc[table["figure"].str.startswith("Z effect"), "remark"].iloc[0].partition(". ")[0] + ".")
    print(f"Page: {result.page}")
