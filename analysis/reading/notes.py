"""What the reader assumed, doubted and left out."""

from dataclasses import dataclass, field

from analysis.support.phrases import listed

EXPORT_HELP = (
    "Download the decisions instead: for turnlab, run `turnlab export`; on oTree's Data page, take the "
    "app's custom export `custom_export`."
)
# An assumption that the methods paragraph repeats.
ROLES_SWAPPED = "Payoffs depend on the role, and the game is symmetric once one role's labels are swapped."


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
