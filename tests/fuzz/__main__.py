"""python -m tests.fuzz NAME SECONDS [libFuzzer's flags]: fuzzes a reader for that much CPU time.

The corpus and the findings are kept in build/fuzz/NAME. An exception is saved and shown once for
each place that raises it, and the run goes on; a crash or a hang ends it. Without arguments, this
lists the readers.
"""

import os
import random
import shutil
import sys
import tempfile
import time
import traceback
from pathlib import Path

import atheris

from tests import conftest  # noqa: F401  (it picks the core)
from tests.fuzz import all_targets, little_memory
from tests.fuzz.mutation import mutate

LIMITS = ["-timeout=120", "-rss_limit_mb=4096", "-verbosity=0"]


def fuzz(name, seconds, flags):
    kept = Path("build/fuzz", name).resolve()
    corpus, scratch = kept / "corpus", Path(tempfile.mkdtemp())
    corpus.mkdir(parents=True, exist_ok=True)
    # Nearly all of grmkit is imported on first use, so the hook stays for the whole run.
    with atheris.instrument_imports(include=["grmkit"]), little_memory():
        target = all_targets()[name]
        samples = target.samples(scratch)
        for number, sample in enumerate(samples):
            (corpus / f"sample-{number}").write_bytes(sample)
            target.read(sample, scratch)
        findings, outcomes = set(), [0, 0]
        deadline = time.process_time() + seconds

        def try_one(data):
            try:
                outcomes[target.accepts(data, scratch)] += 1
            except Exception as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                kind = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
                if kind not in findings:
                    findings.add(kind)
                    (kept / kind).write_bytes(data)
                    traceback.print_exc(-4)
                    print(f"Saved as {kept / kind}\n", file=sys.stderr)
            if time.process_time() > deadline:
                refused, accepted = outcomes
                print(f"{name}: {accepted} read, {refused} refused, {len(findings)} faults")
                sys.stdout.flush()
                shutil.rmtree(scratch)
                os._exit(bool(findings))  # libFuzzer has no way to be asked to stop

        def mutated(data, max_size, seed):
            rng = random.Random(seed)
            if rng.random() < 0.5:
                return atheris.Mutate(data, max_size)
            return mutate(rng, [data, data, data, rng.choice(samples)], target.keywords)[:max_size]

        arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={kept}/", *LIMITS, *flags]
        atheris.Setup(arguments, try_one, custom_mutator=mutated)
        atheris.Fuzz()


if len(sys.argv) < 3:
    print(*all_targets())
else:
    fuzz(sys.argv[1], float(sys.argv[2]), sys.argv[3:])
