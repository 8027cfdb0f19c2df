"""Run background jobs for a site that uses Redis.

Set METASCOPE_REDIS_URL as for the web processes. Start as many workers as there are machines.
"""

import argparse

from engine.errors import InputError
from service import settings

NAME = "worker"


def configure(parser: argparse.ArgumentParser) -> None:
    """There are no options."""


def run(arguments: argparse.Namespace) -> None:
    url = settings.redis_url()
    if url is None:
        raise InputError("A worker needs METASCOPE_REDIS_URL, such as redis://localhost:6379/0.")
    from service.jobs.worker import serve_jobs
    from service.web.server import share_cores

    share_cores()
    print("The worker is waiting for jobs  (Ctrl+C stops it)", flush=True)
    serve_jobs(url)
