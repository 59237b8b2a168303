"""A verdict on an item of a paper: a `with` block around the checks that support it."""

import csv
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from matplotlib.figure import Figure

from offplan.reproduce.checks import Evidence, gathered
from offplan.reproduce.markup import inline, publish

PAPERS = Path(__file__).parent / "papers"
METADATA_KEY = "offplan_verdict"

VERDICTS = {
    "proved": "SymPy establishes it for symbolic parameters.",
    "checked": "It held numerically on stated, seeded cases: evidence, not proof.",
    "matched": "Every printed number agrees to its printed digits.",
    "redrawn": "A figure drawn from the model, with the features that the text describes asserted.",
    "corrected": "We find otherwise, and show the evidence, the cause and the right statement.",
    "unexplained": "We find otherwise, at least in part for no reason that we know.",
}
CHANGES = ("conclusion", "number", "slip")

Block = AbstractContextManager[None]


@dataclass(frozen=True)
class Verdict:
    """`says`, `finds`, `changes` and `extraction` are the erratum, where there is one."""

    paper: str
    item: str
    verdict: str
    says: str = ""
    finds: str = ""
    changes: str = ""
    extraction: bool = False

    @property
    def anchor(self) -> str:
        return "verdict-" + self.item.lower().replace(" ", "-")

    def badge(self) -> str:
        return f'<span class="offplan-badge {self.verdict}">{self.verdict}</span>'

    def card(self, title: str, evidence: str = "", anchor: str = "") -> str:
        body = f'<p class="offplan-item"><strong>{title}</strong> {self.badge()}</p>'
        if self.says:
            body += f"<p><em>The paper:</em> {inline(self.says)}</p>"
            body += f"<p><em>We find:</em> {inline(self.finds)}</p>"
        if self.extraction:
            body += "<p><small>Part of this may come from the extraction of the text.</small></p>"
        target = f' id="{anchor}"' if anchor else ""
        return f'<div class="offplan-verdict {self.verdict}"{target}>{body}{evidence}</div>'


class Paper:
    """One paper's items, its printed tables, and a method for each verdict."""

    def __init__(self, key: str) -> None:
        listing = PAPERS / key / "items.txt"
        if not listing.is_file():
            raise ValueError(f"key must name a folder of {PAPERS} with an items.txt, not {key!r}")
        self.key = key
        self.items = listing.read_text(encoding="utf-8").splitlines()

    def printed(self, name: str) -> list[dict[str, str]]:
        """The rows of a printed table, as text, so that every digit is kept."""
        with open(PAPERS / self.key / f"{name}.csv", encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def proved(self, item: str) -> Block:
        return _block(self._verdict(item, "proved"))

    def checked(self, item: str) -> Block:
        return _block(self._verdict(item, "checked"))

    def matched(self, item: str) -> Block:
        return _block(self._verdict(item, "matched"))

    def redrawn(self, item: str, figure: Figure) -> Block:
        if not any(axes.has_data() for axes in figure.axes):
            raise AssertionError(f"{self.key}, {item}: the figure is empty")
        return _block(self._verdict(item, "redrawn"))

    def corrected(
        self, item: str, *, says: str, finds: str, changes: str, extraction: bool = False
    ) -> Block:
        """`changes` is "conclusion", "number" or "slip", and sets the order of the errata."""
        return _block(self._verdict(item, "corrected", (says, finds, changes, extraction)))

    def unexplained(
        self, item: str, *, says: str, finds: str, changes: str, extraction: bool = False
    ) -> Block:
        return _block(self._verdict(item, "unexplained", (says, finds, changes, extraction)))

    def _verdict(
        self, item: str, verdict: str, erratum: tuple[str, str, str, bool] | None = None
    ) -> Verdict:
        if item not in self.items:
            raise ValueError(f"item must be listed in {self.key}/items.txt, and {item!r} is not")
        if erratum is None:
            return Verdict(self.key, item, verdict)
        if erratum[2] not in CHANGES:
            raise ValueError(f"changes must be one of {', '.join(CHANGES)}, not {erratum[2]!r}")
        return Verdict(self.key, item, verdict, *erratum)


@contextmanager
def _block(verdict: Verdict) -> Iterator[None]:
    evidence: list[Evidence] = []
    token = gathered.set(evidence)
    try:
        yield
        _require_support(verdict.verdict, {each.kind for each in evidence})
    except AssertionError as error:
        raise AssertionError(f"{verdict.paper}, {verdict.item}: {error}") from None
    finally:
        gathered.reset(token)
    card = verdict.card(verdict.item, "".join(each.html() for each in evidence), verdict.anchor)
    publish(card, f"{verdict.item}: {verdict.verdict}", {METADATA_KEY: asdict(verdict)})


def _require_support(verdict: str, kinds: set[str]) -> None:
    if not kinds:
        raise AssertionError("a verdict needs at least one check")
    if verdict == "proved" and kinds != {"symbolic"}:
        raise AssertionError("only symbolic checks prove")
    if verdict == "matched" and "equal table" not in kinds:
        raise AssertionError("only a comparison with printed numbers can match")
    if "differing table" in kinds and verdict not in ("corrected", "unexplained"):
        raise AssertionError("a table with differing cells is corrected or unexplained")
