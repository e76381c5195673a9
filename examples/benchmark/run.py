"""Times whole processes one at a time, checks that they agree, and prints Markdown tables."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase
from importlib.util import find_spec
from pathlib import Path

if find_spec("psutil") is None:
    sys.exit('The benchmark needs psutil: pip install ".[benchmark]"')

from agreement import find_problems
from outcomes import Outcome
from reporting import duration, memory, report
from running import carry_out
from suite import Run, plan_runs

import nwa_framework as nwa

EXAMPLES = Path(__file__).resolve().parents[1]
DEFAULT_STUDIES = (
    "campus/study.toml",
    "campus/monthly.toml",
    "campus/time-of-use.toml",
    "seven-technologies/study.toml",
    "campus-staged/study.toml",
    "benchmark/studies/whole-projects.toml",
    "benchmark/studies/nine-cases.toml",
)


def parse_arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "studies",
        nargs="*",
        type=Path,
        metavar="STUDY",
        default=[EXAMPLES / each for each in DEFAULT_STUDIES],
        help="each is solved, and the variants come from the first (default: the examples)",
    )
    add("--only", metavar="NAMES", help="runs to make, with commas between; * is a wildcard")
    add("--resume", action="store_true", help="skip runs that have a saved outcome, unless failed")
    add("--list", action="store_true", help="name the runs, and make none")
    add("--report", action="store_true", help="print the saved outcomes, and make no run")
    add("--cap", type=float, default=900, metavar="SECONDS", help="for each run (default: 900)")
    add("--cases", type=int, default=30, metavar="N", help="of the sweep (default: 30)")
    add(
        "--out",
        type=Path,
        default=Path("results/benchmark"),
        metavar="DIR",
        help="for outcomes and derived studies (default: results/benchmark)",
    )
    add(
        "--pypsa-python",
        default=sys.executable,
        metavar="PATH",
        help="an interpreter that has PyPSA (default: this one)",
    )
    options = parser.parse_args(arguments)
    if not options.cap > 0 or options.cases < 1:
        parser.error("give --cap and --cases above 0")
    for path in options.studies:
        if not path.is_file():
            parser.error(f"{path}: is not a file; give the path of a study file")
    return options


def select(runs: Sequence[Run], only: str | None) -> list[Run]:
    patterns = [pattern.strip() for pattern in (only or "*").split(",")]
    for pattern in patterns:
        if not any(fnmatchcase(run.name, pattern) for run in runs):
            names = ", ".join(run.name for run in runs)
            raise nwa.InputError(f"--only: no run is named {pattern!r}; choose from {names}")
    return [run for run in runs if any(fnmatchcase(run.name, each) for each in patterns)]


def without_missing_pypsa(chosen: list[Run], python: str, *, asked_for: bool) -> list[Run]:
    others = [run for run in chosen if run.kind != "pypsa"]
    if others == chosen or _has_pypsa(python):
        return chosen
    problem = f'{python} has no PyPSA; pip install ".[benchmark]", or give --pypsa-python'
    if asked_for:
        raise nwa.InputError(problem)
    print(f"Leaving PyPSA out: {problem}.", file=sys.stderr)
    return others


def _has_pypsa(python: str) -> bool:
    # A real import also warms the disk cache, as planning the runs did for nwa_framework.
    try:
        return subprocess.run([python, "-c", "import pypsa"], capture_output=True).returncode == 0
    except OSError:
        return False


def load_outcomes(runs: Sequence[Run], folder: Path) -> dict[str, Outcome]:
    outcomes = {}
    for run in runs:
        path = folder / run.file_name
        if path.exists():
            try:
                outcomes[run.name] = Outcome.load(path)
            except ValueError as error:
                raise nwa.InputError(f"{path}: is not a saved outcome; delete it") from error
    return outcomes


def benchmark(options: argparse.Namespace) -> int:
    runs = plan_runs(options.studies, options.out / "studies", options.pypsa_python, options.cases)
    chosen = [] if options.report else select(runs, options.only)
    if options.list:
        print("\n".join(f"{run.name:28}{run.title.replace('`', '')}" for run in chosen))
        return 0
    outcomes = load_outcomes(runs, options.out)
    finished = {name for name, outcome in outcomes.items() if outcome.status != "failed"}
    if options.resume:
        chosen = [run for run in chosen if run.name not in finished]
    if any(run.kind == "monolithic" for run in chosen) and runs[0].name not in finished:
        chosen = list(dict.fromkeys([runs[0], *chosen]))  # It finds the year to fix.
    asked_for = options.only is not None or options.pypsa_python != sys.executable
    for run in without_missing_pypsa(chosen, options.pypsa_python, asked_for=asked_for):
        print(f"{run.name:28}", end="", file=sys.stderr, flush=True)
        outcome = carry_out(run, options.cap, outcomes.get(run.same_cost_as or ""))
        outcome.save(options.out / run.file_name)
        outcomes[run.name] = outcome
        print(f"{duration(outcome):>16}  {memory(outcome) or outcome.reason}", file=sys.stderr)
    print(report(runs, outcomes) or f"{options.out} holds no outcomes for these studies.")
    problems = list(find_problems(runs, outcomes))
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return benchmark(parse_arguments(arguments))
    except (nwa.InputError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nStopped. Finished runs are saved; --resume makes the rest.", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
