"""python -m tests.benchmarks [NAME ...]: print figures of speed and memory. It fails if one passes a stated limit."""

import importlib
import sys
from pathlib import Path


def main(chosen):
    names = chosen or sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    missed = 0
    for name in names:
        for figure in importlib.import_module(f"tests.benchmarks.bench_{name}").run():
            line = f"{figure.name}: {figure.value:.4g}"
            if figure.at_most is not None:
                is_met = figure.value <= figure.at_most
                missed += not is_met
                line += f" ({'within' if is_met else 'BEYOND'} the limit of {figure.at_most:g})"
            print(line, figure.detail, flush=True)
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
