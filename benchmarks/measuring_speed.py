"""Time of `simulate_measures` on a million pairs, and of `reproduce`. Each figure is a new process.

Give a commit as the argument to time that too, in the same run.
"""

import io
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).parents[1]
# Each compiles on a small request first, and then prints its best time.
WORK = {
    "simulate_measures, 1,000,000 pairs × 300": """
from timeit import repeat
from analysis import simulate_measures
def run(groups): simulate_measures("route_choice_2", groups=groups, rounds=300, seed=1)
run(1)
print(min(repeat(lambda: run(1_000_000), number=1, repeat=3)))
""",
    "reproduce, with its imports": """
import subprocess, sys, tempfile, time
with tempfile.TemporaryDirectory() as out:
    for _ in range(2):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", f"import analysis; analysis.reproduce({out!r})"], check=True)
print(time.perf_counter() - began)
""",
}


def seconds(code: str, folder: Path) -> float:
    """With `-c`, Python finds `analysis` in the working folder first."""
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=folder))


def main() -> None:
    with TemporaryDirectory() as earlier:
        if commit := "".join(sys.argv[1:2]):
            archive = subprocess.check_output(["git", "archive", commit, "analysis"], cwd=CHECKOUT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(earlier, filter="data")
        for name, code in WORK.items():
            now = seconds(code, CHECKOUT)
            line = f"{name:<44}{now:6.1f} s"
            if commit:
                before = seconds(code, Path(earlier))
                line += f"; {commit} {before:.1f} s, or {before / now:.1f} times as long"
            print(line, flush=True)


if __name__ == "__main__":
    main()
