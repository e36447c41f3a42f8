"""What the reader assumed, doubted and left out, and the wording that its messages share."""

from collections.abc import Iterable
from dataclasses import dataclass, field

EXPORT_HELP = (
    "Download the decisions instead: for turnlab, run `turnlab export`; on oTree's Data page, take the "
    "app's custom export `custom_export`."
)


class Sentences:
    """Each sentence once, with the files that it is about."""

    def __init__(self) -> None:
        self._files: dict[str, list[str]] = {}

    def add(self, sentence: str, file: str = "") -> None:
        files = self._files.setdefault(sentence, [])
        if file and file not in files:
            files.append(file)

    def written(self) -> tuple[str, ...]:
        return tuple(f"{listed(files, 3)}: {text}" if files else text for text, files in self._files.items())


@dataclass(frozen=True)
class Notes:
    assumptions: Sentences = field(default_factory=Sentences)
    warnings: Sentences = field(default_factory=Sentences)
    left_out: Sentences = field(default_factory=Sentences)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(names: Iterable[object], most: int = 20, last: str = "and") -> str:
    texts = list(map(str, names))
    if len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def quoted(text: object) -> str:
    """A user's text, short enough for a message."""
    whole = str(text)
    return repr(whole if len(whole) <= 60 else whole[:59] + "…")
