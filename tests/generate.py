"""Tries many generated programs, and tallies what came of them. Needs POSIX.

python tests/generate.py --first 1000000 --count 20000
python tests/generate.py --first 1000123 --count 1 --show proved
"""

import argparse
import multiprocessing
import os
import re
import sys
import time
from collections import Counter

from generator.programs import LIBRARY, generate
from generator.trials import BROKEN_PROMISES, FAULTS, trial_within


def timed_trial(job):
    seed, patience = job
    start = time.process_time()
    return seed, trial_within(generate(seed), patience), time.process_time() - start


def reason(message):
    """A refusal without its place, names and numbers."""
    message = re.sub(r"\b[gh]\d+\b|\bmain\b", "f", message.splitlines()[0])
    return re.sub(r"\b[a-z]\d*(\[\d+\])+|\b(0x\w+|\d[\d,]*)", "N", re.sub(r"^\S+:\d+: ", "", message)).split(";")[0][
        :110
    ]


def show(seed, outcome, seconds):
    program = generate(seed)
    library = f"# {LIBRARY}\n{program.library}# main\n" if program.library else ""
    print(f"--- seed {seed}: {outcome.kind} in {seconds:.1f} s, with {program.options}")
    print(f"{library}{program.source}\n{outcome.detail}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first", type=int, required=True, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--patience", type=float, default=10, help="the processor seconds after which one is slow")
    parser.add_argument("--show", nargs="*", default=[], help="other outcomes to print, such as refused, sampled, slow")
    args = parser.parse_args()
    kinds, refusals = Counter(), Counter()
    jobs = [(seed, args.patience) for seed in range(args.first, args.first + args.count)]
    with multiprocessing.Pool(args.jobs, maxtasksperchild=40) as pool:
        for seed, outcome, seconds in pool.imap_unordered(timed_trial, jobs, 25):
            kinds[outcome.kind] += 1
            if outcome.kind == "refused":
                refusals[reason(outcome.detail)] += 1
            if outcome.kind in (*FAULTS, *BROKEN_PROMISES, *args.show):
                show(seed, outcome, seconds)
            if kinds.total() % 1000 == 0:
                print(f"{kinds.total():,} done: {dict(kinds)}", file=sys.stderr, flush=True)
    for kind in dict.fromkeys([*dict(kinds.most_common()), *FAULTS]):
        print(f"{kinds[kind]:>8,}  {kind}")
    for text, count in refusals.most_common():
        print(f"{count:>8,}  refused: {text}")
    return int(any(kinds[kind] for kind in FAULTS))


if __name__ == "__main__":
    sys.exit(main())
