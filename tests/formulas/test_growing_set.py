"""Sets that share a table, beside Python's own."""

import random

from fpc.formulas.growing_set import GrowingSet


def test_no_set_changes_when_another_grows_from_it():
    rng, pairs = random.Random(1), [(GrowingSet(), frozenset())]
    for _ in range(300):
        ours, theirs = rng.choice([pairs[-1], rng.choice(pairs)])
        listed = rng.choices(range(60), k=rng.randrange(4))
        more, same = rng.choice([(listed, listed), rng.choice(pairs)])
        pairs.append((ours.union(more), theirs.union(same)))
    for ours, theirs in pairs:
        assert len(ours) == len(theirs)
        assert sorted(ours) == sorted(theirs) == [k for k in range(60) if k in ours]
