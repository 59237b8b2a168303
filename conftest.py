"""Hand each page that has code to nbval, as the notebook that jupytext reads from it."""

from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import jupytext
import pytest
from nbval.plugin import IPyNbFile

BOOK = Path(__file__).resolve().parent / "book"


class Page(IPyNbFile):
    def collect(self) -> Iterator[pytest.Item]:
        notebook = jupytext.read(self.path, fmt="md:myst")
        with mock.patch("nbval.plugin.nbformat.read", return_value=notebook):
            cells = list(super().collect())
        yield from cells


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> Page | None:
    is_page = file_path.suffix == ".md" and file_path.resolve().is_relative_to(BOOK)
    return Page.from_parent(parent, path=file_path) if is_page else None
