"""Rounds a second with 24 participants who never think: turnlab beside the same game in ordinary oTree."""

from statistics import median

from benchmarks.lab import plain
from benchmarks.lab.equipment import checked, lab_server, print_table, scratch
from turnlab.rehearsal import timing
from turnlab.rehearsal.rehearse import Rehearsal

PARTICIPANTS, REPEATS = 24, 3
ORDINARY = "oTree, a live page"


def turnlab(server):
    rehearsal = Rehearsal(server.client, "route_choice_2", PARTICIPANTS, {"rounds": 300, "intro": False})
    rehearsal.play()
    checked(rehearsal)
    return timing.speed(rehearsal.spans)


def page_per_round():
    """On a server of its own, whose timeout worker would otherwise go on into the next measurement."""
    with scratch() as folder, plain.prodserver(folder / "plain") as otree:
        return plain.page_per_round(otree, PARTICIPANTS)


def main():
    with (
        scratch() as folder,
        plain.prodserver(folder / "plain") as otree,
        plain.prodserver(folder / "wal", wal=True) as otree_with_wal,
        lab_server() as lab,
    ):
        designs = {
            "oTree, a page per round": page_per_round,
            ORDINARY: lambda: plain.live_page(otree, PARTICIPANTS, rounds=15),
            "The same, with SQLite in WAL mode": lambda: plain.live_page(otree_with_wal, PARTICIPANTS, 15),
            "turnlab": lambda: turnlab(lab),
        }
        runs = {name: [] for name in designs}
        for _ in range(REPEATS):  # in turns, so that a slow spell of the machine hits all
            for name, play in designs.items():
                runs[name].append(play())
    rows, reference = [], median(run.group_rounds_per_second for run in runs[ORDINARY])
    for name, speeds in runs.items():
        rates, p50, p99 = zip(*speeds, strict=True)
        spread, ratio = f"{min(rates):,.0f} to {max(rates):,.0f}", median(rates) / reference
        rows.append(
            [
                name,
                f"{median(rates):,.0f}",
                spread,
                f"{ratio:.1f}",
                *(f"{median(ms):.0f}" for ms in (p50, p99)),
            ]
        )
    print_table(["Design", "Pair rounds/s", "Range", "× live page", "p50 ms", "p99 ms"], rows)


if __name__ == "__main__":
    main()
