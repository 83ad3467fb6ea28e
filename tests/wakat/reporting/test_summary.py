import os
import subprocess
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.findings.analysis import from_counts
from estimation.findings.headline import change, main_limit, rounded
from estimation.findings.with_benchmark import with_benchmark
from estimation.model.results import Interval
from estimation.settings import Settings
from estimation.study import study_counts
from tests.support import command, pseudo_terminal

# As from a workspace, since counts alone get no advice that needs one.
FIRST, SECOND, *_REST = (replace(e, awaiting_review=0) for e in from_counts(study_counts(), None, Settings(draws=50)))
MEASURED = with_benchmark(replace(FIRST, others={"with_survey": {"estimate": 74_000, "se": 9_000, "warnings": []}}), [])


def with_findings(result, **findings):
    return replace(result, paper=replace(result.paper, **findings))


def on_a_terminal(*arguments):
    ours, theirs = pseudo_terminal()
    subprocess.run(command(*arguments), stdout=theirs, check=True)
    shown = os.read(ours, 1 << 16).decode()
    os.close(ours)
    os.close(theirs)
    return shown


def test_a_terminal_gets_the_summary_and_a_pipe_the_tables(wakat):
    study_counts().to_csv("counts.csv", index=False)
    words = ("estimate", "--counts", "counts.csv", "--quarter", "2018Q2", "--draws", 0)
    brief, piped = on_a_terminal(*words), wakat(*words).out
    assert brief.startswith("About 63,000 entities had a vacancy at the end of 2018Q2. That is 10,000 fewer")
    assert len(brief.splitlines()) < 20 and "Wald" not in brief and "most limits trust" in brief
    assert "95% Wald" in piped and on_a_terminal(*words, "--tables").splitlines() == piped.splitlines()
    assert wakat(*words, "--summary").out.splitlines() == brief.splitlines()


@pytest.mark.parametrize("language", ["en", "pl"])
def test_one_quarter_of_a_workspace_is_compared_with_the_closed_one_before(linked, language):
    linked("close", "2018Q1", "--draws", 20)
    alone, among = (
        linked("estimate", "--summary", "--draws", 20, "--lang", language, *more).out.splitlines()
        for more in (("--quarter", "2018Q2"), ())
    )
    (row,) = [line.split() for line in alone if line.startswith(("2018Q2 ", "II kw. 2018 "))]
    assert row[-1] in ("yes", "no", "tak", "nie") and row in map(str.split, among)
    assert max(map(len, among)) <= 80


def test_counts_without_a_figure_say_so(wakat):
    study_counts().assign(both=0).to_csv("counts.csv", index=False)
    ran = wakat("estimate", "--counts", "counts.csv", "--summary")
    assert (
        ran.out.startswith("These data give no estimate") and "overlap is zero" in ran.err and "Period" not in ran.out
    )


@given(st.floats(0, 1e8), st.floats(0, 1e6))
def test_rounding_moves_a_figure_by_a_quarter_of_its_error_at_most(value, se):
    assert abs(rounded(value, se) - value) <= max(0.5, se / 4) + 1e-6


def test_only_like_quarters_are_compared():
    assert change(FIRST, SECOND) == (-10_000, True, None) and change(FIRST, FIRST) == (0, False, None)
    assert change(FIRST, replace(SECOND, has_ended=False)) is None
    assert change(FIRST, replace(SECOND, estimate=replace(SECOND.estimate, dependence="none"))).series_break == "method"


@pytest.mark.parametrize(
    ("result", "advice"),
    [
        (FIRST, "--responses"),
        (replace(FIRST, has_ended=False), "import cbop"),
        (replace(FIRST, estimate=replace(FIRST.estimate, on_bound=True)), "--tables"),
        (with_findings(replace(FIRST, awaiting_review=900), with_undecided=Interval(120_000, 5_000, 0, 0)), "review"),
        (MEASURED, "import ads"),
        (with_findings(FIRST, if_identified=120_000), "audit"),
        (with_findings(FIRST, if_identified=120_000, audited=Interval(74_000, 4_000, 0, 0)), "--responses"),
        (replace(MEASURED, others={"lists": {"chosen": {"estimate": 120_000}}}), "report"),
    ],
)
def test_the_limit_named_is_the_one_that_can_move_the_figure_most(result, advice):
    assert advice in main_limit(result).command
