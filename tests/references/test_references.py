"""No prior, constant or formula changes by accident. These tests say that a result is the same, not that it is right.

Other links would move the open quarters' figures. Other weights would change closed ones too, since a revision stores
its design, and its weights are computed from that.
"""

import json

import pytest
from pytest import approx

from linkage.text.dictionary import is_word
from tests.references.store import JOBS, stored


def flattened(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {inner: leaf for key, part in parts for inner, leaf in flattened(part, f"{path}/{key}").items()}


def differences(name, **tolerance):
    now, before = flattened(json.loads(json.dumps(JOBS[name]()))), flattened(stored(name))
    assert len(before) > 1_000

    def is_same(path):
        old, new = before.get(path), now.get(path)
        if not (isinstance(old, float) and isinstance(new, float)):
            return old == new
        return new == (approx(old, abs=0.011) if path.endswith("/weight") else approx(old, **tolerance))

    return [(path, before.get(path), now.get(path)) for path in sorted({*now, *before}) if not is_same(path)][:5]


def test_a_fixed_job_is_linked_as_before():
    if not is_word("piekarnia"):
        pytest.skip("Morfeusz has no build for this machine, and without it the scores differ")
    assert differences("links", abs=1e-4) == []


def test_a_fixed_design_gives_the_weights_that_it_gave():
    assert differences("weights", rel=1e-5, abs=1e-6) == []
