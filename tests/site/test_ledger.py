import pytest
from sphinx.errors import ExtensionError

from ledger import Entry, Writer, in_order
from offplan.reproduce.verdicts import Paper, Verdict

PAPER = Paper("defaulting")
ENTRIES = [Entry("page", Verdict(PAPER.key, item, "checked")) for item in PAPER.items]


def test_entries_take_the_papers_order():
    assert in_order(ENTRIES[::-1], [PAPER]) == ENTRIES


def test_an_item_without_a_verdict_fails_the_build():
    with pytest.raises(ExtensionError, match="defaulting, Equation 1 has 0"):
        in_order(ENTRIES[1:], [PAPER])


def test_an_item_with_two_verdicts_fails_the_build():
    with pytest.raises(ExtensionError, match="defaulting, Equation 1 has 2"):
        in_order([*ENTRIES, ENTRIES[0]], [PAPER])


def test_errata_link_to_their_evidence():
    wrong = Entry("page", Verdict(PAPER.key, "Figure 1", "corrected", "says", "$x<1$", "slip"))
    writer = Writer([wrong, *ENTRIES], {PAPER.key: "Title"}, lambda page: f"{page}.html")
    html = writer.errata("slip")
    assert '<a href="page.html#verdict-figure-1">Title: Figure 1</a>' in html
    assert r"\(x&lt;1\)" in html
    assert html.count("offplan-verdict") == 1
