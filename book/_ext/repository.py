"""The book's addresses on GitHub, found when it is built. A copy that is elsewhere has none."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

SITE_BRANCH = "gh-pages"
_ON_GITHUB = re.compile(
    r"(?:https://(?:[^@/]+@)?|(?:ssh://)?git@)github\.com[:/]([\w.-]+)/([\w.-]+?)(?:\.git)?/?"
)


class Repository(NamedTuple):
    owner: str
    name: str

    @property
    def url(self) -> str:
        return f"https://github.com/{self.owner}/{self.name}"

    @property
    def site(self) -> str:
        host = f"{self.owner}.github.io".lower()
        return f"https://{host}/" + ("" if self.name.lower() == host else f"{self.name}/")

    def page_links(self, page: str) -> dict[str, str]:
        return {
            "Source": f"{self.url}/blob/main/{page}.md",
            "Report a problem": f"{self.url}/issues/new?title={quote(f'On {page}')}",
        }

    def launch_links(self, notebook: str) -> dict[str, str]:
        """Both services open a file in a repository, so these point into the published branch."""
        where = f"{self.owner}/{self.name}"
        return {
            "Colab": f"https://colab.research.google.com/github/{where}/blob/{SITE_BRANCH}/{notebook}",
            "Binder": f"https://mybinder.org/v2/gh/{where}/{SITE_BRANCH}?labpath={quote(notebook)}",
        }


def find(root: Path) -> Repository | None:
    """From BOOK_REPOSITORY if it is set, and otherwise from the clone's `origin`."""
    given = os.environ.get("BOOK_REPOSITORY")
    match = _ON_GITHUB.fullmatch(_origin(root) if given is None else given)
    if given and not match:
        raise ValueError(
            f"BOOK_REPOSITORY must be the address of a GitHub repository, not {given!r}"
        )
    return Repository(*match.groups()) if match else None


def _origin(root: Path) -> str:
    command = ["git", "remote", "get-url", "origin"]
    try:
        return subprocess.run(command, cwd=root, capture_output=True, text=True).stdout.strip()
    except FileNotFoundError:
        return ""
