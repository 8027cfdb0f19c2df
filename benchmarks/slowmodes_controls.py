"""Verdicts on the controls: `python -m benchmarks.slowmodes_controls [FIRST SEED] [SEEDS]`."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.report import report
from engine.slowmodes.analysis import analyse
from service.web.server import share_cores
from tests.engine.slowmodes.controls import WITH, WITHOUT, recordings


def outcome(name, seed):
    modes = analyse(recordings(name, seed)).modes
    return f"{modes.basins} states" if modes.verdict == "slow modes" else modes.verdict


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:] or (100, 5))
    with ProcessPoolExecutor(initializer=share_cores) as pool:
        jobs = {
            name: pool.map(outcome, [name] * count, range(first, first + count))
            for name in (*WITHOUT, *WITH)
        }
        found = {name: Counter(each) for name, each in jobs.items()}
    for name, verdicts in found.items():
        print(f"| {name} | {', '.join(f'{word} {n}' for word, n in verdicts.most_common())} |")
    false = sum(n for name in WITHOUT for word, n in found[name].items() if word.endswith("states"))
    true = sum(found[name][f"{basins} states"] for name, (basins, _) in WITH.items())
    report("False verdicts", 100 * false / count / len(WITHOUT), "%", most=5)
    report(
        "True verdicts, with the right number of states",
        100 * true / count / len(WITH),
        "%",
        least=90,
    )
