import threading
from types import SimpleNamespace

from service.dispatching import Dispatcher
from tests.harness import wait_until


def test_slow_and_failing_requests_hold_no_other_up():
    dispatcher, release, served = Dispatcher(), threading.Event(), []
    for service in [release.wait] * 7 + [lambda: 1 / 0]:
        dispatcher.add_task(SimpleNamespace(service=service))
    for number in range(200):
        dispatcher.add_task(SimpleNamespace(service=lambda n=number: served.append(n)))
    wait_until(lambda: len(served) == 200)
    release.set()
    assert served == list(range(200))
