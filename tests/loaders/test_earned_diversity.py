"""However a shared risk is written down, its service is never diverse. With none, it is diverse beyond doubt."""

import random

import pytest

from tests.loaders.habits import inventory, save
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.inventory.audit.checking import Checking
from underlay.inventory.conversion import DOUBTS, network_from_rows, rows_from_tables
from underlay.inventory.store.settling import after_load
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.schema import TABLES

SEEDS = range(50)


def verdict(folder):
    dataset = read([folder])
    rows = rows_from_tables(merge({}, dataset))
    rows[DOUBTS] = after_load({name: [] for name in (*TABLES, DOUBTS)}, rows, dataset, replace=False)
    checking = Checking(Exposure(FailureModel(network_from_rows(rows))))
    return checking.diversity["S1"].diverse, rows[DOUBTS]


@pytest.mark.parametrize("shared", [True, False])
def test_diverse_has_to_be_earned(tmp_path, shared):
    for seed in SEEDS:
        rng = random.Random(seed)
        made = inventory(rng, shared)
        save(made, rng, tmp_path / str(seed))
        diverse, doubts = verdict(tmp_path / str(seed))
        assert diverse is not True if shared else (diverse, doubts) == (True, []), (seed, made)
