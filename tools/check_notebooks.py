"""Run the downloadable notebooks in an empty folder, with only the package and nbval installed."""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from built_site import ROOT, SITE


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        source, environment, empty = (Path(name, each) for each in ("source", "venv", "empty"))
        shutil.copytree(ROOT / "lib", source / "lib", ignore=shutil.ignore_patterns("*.egg-info"))
        for file in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / file, source)
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        python = environment / ("Scripts" if sys.platform == "win32" else "bin") / "python"
        install = ["install", "--quiet", "--constraint", str(ROOT / "requirements.txt")]
        packages = [f"{source}[pages]", "nbval", "pytest-xdist"]
        subprocess.run([python, "-m", "pip", *install, *packages], check=True)
        shutil.rmtree(source)

        with zipfile.ZipFile(SITE / "notebooks.zip") as archive:
            archive.extractall(empty)
        nbval = ["--nbval-lax", "--nbval-current-env", "--dist=loadfile", "--quiet"]
        cores = ["-n", "auto", "--maxprocesses", "4"]
        return subprocess.run([python, "-m", "pytest", *nbval, *cores], cwd=empty).returncode


if __name__ == "__main__":
    sys.exit(main())
