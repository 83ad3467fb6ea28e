import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import simulate
from estimation.linkage_error.correction import AuditCounts, corrected
from estimation.linkage_error.undecided import draw_linkings, with_undecided
from estimation.model.fitting import fit
from estimation.model.likelihood import probabilities
from tests.estimation.model.test_fitting import Q1


def rows(**parameters):
    return simulate(**parameters).to_frame().set_index("parameter")


def test_the_papers_first_study():
    result = rows(runs=20_000)
    assert result.loc[["N A", "N B", "naive A", "naive B"], "mean"].tolist() == approx(
        [50250, 20090, 95260, 26030], rel=0.005
    )
    assert result.loc[["N A", "N B"], "cv"].tolist() == approx([0.080, 0.072], abs=0.002)
    assert result.loc["naive A", "bias"] == approx(0.905, abs=0.005)


@pytest.mark.parametrize(
    "parameters",
    [{}, {"dependence": "positive", "alpha": 0.2, "p2": (0.1, 0.5)}, {"dependence": "none"},
     {"sizes": (30_000,) * 3, "p2": (0.02, 0.08, 0.2)}],
)  # fmt: skip
def test_intervals_cover_93_to_97_in_100(parameters):
    coverage = rows(**parameters).filter(like="coverage").dropna().to_numpy()
    assert coverage.size and coverage.min() >= 0.93 and coverage.max() <= 0.97


def test_under_linkage_errors_only_the_corrected_interval_covers():
    coverage = rows(found=0.85, false=0.01, runs=1_000)["log_normal_coverage"]
    assert coverage["N"] < 0.8 and 0.93 <= coverage["N corrected"] <= 0.97


def test_the_interval_with_undecided_links_covers():
    rng, hits = np.random.default_rng(1), []
    cells = probabilities(np.array([[0.25, 0.07, 0.03, 0.25]]), False)[0]
    for _ in range(600):
        table = rng.multinomial([10_000, 4_000], cells)[:, :3]
        # Each open link is, as likely as not, a large entity that CBOP has, or one that only Pracuj would have.
        is_overlap = rng.random(120) < 0.5
        table[1] -= is_overlap.sum() * np.array([1, -1, 0]) + (~is_overlap).sum() * np.array([0, 0, 1])
        options = pd.DataFrame({"link": np.arange(240) // 2, "entity": range(240), "in_cbop": np.arange(240) % 2 == 0})
        options = options.assign(probability=0.5, is_cbop=False, stratum=1, in_pracuj=False)
        interval = with_undecided(table, options, "negative", 300, rng)
        hits.append(interval.low <= 14_000 <= interval.high)
    assert 0.93 <= np.mean(hits) <= 0.97


def test_two_open_links_to_one_entity_add_it_once():
    options = pd.DataFrame(
        {"link": [1, 2, 3], "entity": [7, 7, 8], "in_cbop": [True, True, False], "in_pracuj": [False, False, True]}
    )
    options = options.assign(probability=1.0, is_cbop=False, stratum=0)
    assert (draw_linkings(Q1, options, 2, np.random.default_rng(0)) - Q1).tolist() == [[[1, -1, 0], [0, 0, 0]]] * 2


def test_a_full_audit_gives_back_the_true_table():
    truth = Q1 * 10
    linked = truth + np.outer(0.01 * truth[:, 2] - 0.1 * truth[:, 0], [1, -1, -1])
    both, alone = np.array([0.9 * 6340, 0.01 * 74210, 0]), np.array([0.1 * 6340, 0.99 * 74210, 0])
    findings = AuditCounts(both, alone, np.array([0.0, 0, 30, 50, 20]))
    result = corrected(linked, findings, (both.sum(), alone.sum(), 100), "negative", 50, np.random.default_rng(0))
    assert result.estimate == approx(fit((truth + np.array([[0, 0, 0], [30, -30, 50]]))[None]).sizes.sum())


def test_the_second_study_shows_the_bias_of_unequal_rates(wakat):
    table = pd.DataFrame(wakat.json("simulate", "--study", 2, "--runs", 10))
    bias = table[table["parameter"] == "N"].set_index(["scenario", "p1_a", "p1_b"])["bias"]
    assert len(bias) == 105 and abs(bias[1, 0.15, 0.15]) < 0.1
    assert bias[1, 0.15, 0.25] < -0.3 and bias[1, 0.15, 0.12] > 0.2 and bias[2, 0.25, 0.15] > 0.2


@pytest.mark.parametrize(
    "flags", ["--p1 1.5", "--sizes 1000", "--p2 a,b", "--runs 0", "--study 2 --alpha 0.1", "--p1 nan"]
)
def test_impossible_parameters_are_refused(wakat, flags):
    assert "Invalid value" in wakat.fails("simulate", *flags.split(), code=2)
