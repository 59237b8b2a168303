"""The package as a user gets it: built, installed elsewhere, and run away from the checkout."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = re.search(r"```python\n(.+?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation"]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    shutil.copytree(ROOT / "lib", folder / "lib", ignore=shutil.ignore_patterns("*.egg-info"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def as_wheel(source):
    run(*PIP, "wheel", *OFFLINE, ".", cwd=source)
    return next(source.glob("*.whl"))


def as_git_url(source):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Test"]):
        run("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_the_readme_example_runs_from_an_install(source, tmp_path, package):
    installed = tmp_path / "installed"
    run(*PIP, "install", *OFFLINE, "--target", installed, package(source), cwd=tmp_path)
    only_the_core = "import sys; sys.modules.update(matplotlib=None, IPython=None, plotly=None)\n"
    script = only_the_core + EXAMPLE + "print(op.__file__)"
    printed, location = run(sys.executable, "-c", script, cwd=installed).splitlines()
    assert f"# {printed}" in EXAMPLE
    assert Path(location).is_relative_to(installed.resolve())
    assert (installed / "offplan" / "py.typed").is_file()
    assert (installed / "offplan" / "reproduce" / "papers" / "warranty" / "table2.csv").is_file()
