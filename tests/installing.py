"""Checks the ways of installing: `python -m tests.installing`. It needs a package index.

Without a Docker engine, the image's own commands are replayed in an empty home folder. The wheel
and `pip install git+file://…` then each replace the package in that environment.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from string import Template

import requests

from tests.harness import ROOT, free_port, wait_until

_IMAGE_HOME = "/home/metascope"


def output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


class Image:
    def __init__(self, home):
        self.home, self.port = home, free_port()
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("METASCOPE", "PYTHON"))}
        self.environment = {**kept, "PATH": f"{Path(sys.base_prefix, 'bin')}:/usr/bin:/bin"}

    def run(self, *command):
        return output(*command, env=self.environment, cwd=self.home)

    def build(self):
        text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
        for theirs, ours in [(_IMAGE_HOME, self.home), (8050, self.port), ("0.0.0.0", "127.0.0.1")]:
            text = text.replace(str(theirs), str(ours))
        as_user = text.split("\nUSER 1000\n")[1]  # what comes before only makes that user
        for instruction, rest in re.findall(r"^([A-Z]+) (.*)", as_user, re.MULTILINE):
            if instruction == "ENV":
                pairs = shlex.split(Template(rest).substitute(self.environment))
                self.environment.update(each.split("=", 1) for each in pairs)
            elif instruction == "COPY":
                self._copy(*rest.split()[-2:])
            elif instruction == "RUN":
                self.run("sh", "-c", rest)
            elif instruction == "HEALTHCHECK":
                self.health = json.loads(rest.split("CMD", 1)[1])
            elif instruction == "CMD":
                self.command = json.loads(rest)
            else:
                assert instruction in ("WORKDIR", "EXPOSE"), f"{instruction} is not replayed"

    @contextmanager
    def serving(self):
        url = f"http://127.0.0.1:{self.port}"

        def answers():
            assert process.poll() is None, "The server exited"
            with suppress(requests.ConnectionError):
                return requests.get(url, timeout=60).ok

        with subprocess.Popen(self.command, env=self.environment, cwd=self.home) as process:
            try:
                wait_until(answers, 120, "the server")
                yield url
            finally:
                process.kill()

    def _copy(self, source, target):
        for name in output("git", "ls-files", source, cwd=ROOT).splitlines():
            (self.home / target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, self.home / target / name)


def check_assets(url):
    for name in output("git", "ls-files", "assets", cwd=ROOT).splitlines():
        assert requests.get(f"{url}/{name}", timeout=60).ok, name


def kernels(home):
    return {path: path.stat().st_mtime for path in (home / "kernels").rglob("*.nbc")}


def main(home):
    image = Image(home)
    image.build()
    shutil.rmtree(home / "source")
    compiled = kernels(home)
    with image.serving() as url:
        wait_until(lambda: requests.get(f"{url}/healthz", timeout=60).ok, 120, "the kernels")
        image.run(*image.health)
        assert compiled == kernels(home) != {}, "The kernels were not compiled ahead"
        assert requests.get(f"{url}/api/glv", timeout=60).json()["regime"] == "heteroclinic"
        check_assets(url)
    print("The image's commands work.", flush=True)

    output(sys.executable, "-m", "build", "--wheel", "--outdir", home / "dist", ROOT)
    for source in (*(home / "dist").glob("*.whl"), f"git+{ROOT.as_uri()}"):
        image.run("pip", "uninstall", "--yes", "--quiet", "metascope")
        image.run("pip", "install", "--quiet", str(source))
        assert re.match(r"metascope \d", image.run("metascope", "--version"))
        with image.serving() as url:
            check_assets(url)
        print(f"Installing {source} works.", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
