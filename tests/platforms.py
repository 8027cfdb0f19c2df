"""Checks the supported platforms: `python -m tests.platforms`. It needs a package index.

Every pin must have a wheel on each platform and Python that the README names, and the engine's
tests must pass with each dependency at its floor.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.harness import ROOT

UV = [sys.executable, "-m", "uv", "--quiet"]
PLATFORMS = {
    "x86_64-pc-windows-msvc": range(11, 15),
    "aarch64-apple-darwin": range(11, 15),
    "x86_64-apple-darwin": range(11, 14),
    "x86_64-manylinux_2_28": range(11, 15),
}
WHEELS = ["--only-binary", ":all:", "--no-binary", "docrep"]  # docrep is plain Python


def check_wheels():
    for platform, minors in PLATFORMS.items():
        for minor in minors:
            target = ["--python-platform", platform, "--python-version", f"3.{minor}"]
            command = [*UV, "pip", "compile", "pyproject.toml", "-c", "requirements.txt"]
            subprocess.run(
                [*command, *target, *WHEELS], check=True, cwd=ROOT, stdout=subprocess.DEVNULL
            )
    print("Every pin has a wheel on every platform.", flush=True)


def check_floors(folder):
    python = folder / "bin" / "python"
    subprocess.run([*UV, "venv", "--python", sys.executable, folder], check=True)
    install = [*UV, "pip", "install", "--python", python]
    lowest = ["--resolution", "lowest-direct", "-r", "pyproject.toml"]
    subprocess.run([*install, *lowest], check=True, cwd=ROOT)
    tools = ["pytest", "pytest-xdist", "hypothesis", "scikit-learn", "xlwt"]
    subprocess.run([*install, *tools], check=True)
    tests = [python, "-m", "pytest", "-q", "-n", "2", "-m", "not slow", "tests/engine"]
    kernels = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "kernels")}
    subprocess.run(tests, check=True, cwd=ROOT, env=kernels)


if __name__ == "__main__":
    check_wheels()
    with tempfile.TemporaryDirectory() as temporary:
        check_floors(Path(temporary) / "floors")
