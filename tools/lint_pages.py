"""Run ruff on the code cells of the book's pages, which it cannot read as Markdown."""

import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

ROOT = Path(__file__).resolve().parent.parent
WIDTH_OF_A_PAGE = 88


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        for page in (ROOT / "book").rglob("*.md"):
            notebook = Path(folder, page.relative_to(ROOT)).with_suffix(".ipynb")
            notebook.parent.mkdir(parents=True, exist_ok=True)
            jupytext.write(jupytext.read(page, fmt="md:myst"), notebook)
        ruff = [sys.executable, "-m", "ruff", "check", "--no-cache"]
        options = [
            f"--config={ROOT / 'pyproject.toml'}",
            "--config=lint.isort.known-first-party=['offplan']",
            f"--line-length={WIDTH_OF_A_PAGE}",
        ]
        return subprocess.run([*ruff, *options, "book"], cwd=folder).returncode


if __name__ == "__main__":
    sys.exit(main())
