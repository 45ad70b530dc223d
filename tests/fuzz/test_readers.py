import random

import pytest

from tests.fuzz import all_targets, little_memory
from tests.fuzz.mutation import mutate

TARGETS = all_targets()


@pytest.mark.parametrize("name", TARGETS)
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    target, rng = TARGETS[name], random.Random(name)
    samples = target.samples(tmp_path)
    for sample in samples:
        target.read(sample, tmp_path)
    refused = 0
    with little_memory():
        for _ in range(target.tries):
            data = mutate(rng, samples, target.keywords)
            try:
                refused += not target.accepts(data, tmp_path)
            except Exception as error:
                error.add_note(f"The file was {data!r}")
                raise
    assert refused
