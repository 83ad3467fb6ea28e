import numpy as np
import pandas as pd

from linkage.training.examples import first_stage_examples, model_examples
from linkage.training.fitting import fit, fit_first_stage
from linkage.training.scenarios import scenarios
from tests.support import read


def test_weights_can_be_rebuilt_from_labelled_names(market):
    register = read(market[0] / "register.csv")
    queries = (
        read(market[0] / "pracuj.csv").merge(read(market[0] / "answers.csv")).drop_duplicates("employer").head(300)
    )
    queries = queries.assign(
        name=queries["employer"], province="", true_regon=queries["regon"], group=queries["employer"]
    )
    jobs = [each.prepare() for each in scenarios(queries.reset_index(drop=True), register, seed=0, size=4_000)][:5]
    first_stage = fit_first_stage([first_stage_examples(job) for job in jobs[1:]])
    batches = [model_examples(job, first_stage) for job in jobs]
    scores = fit(batches[1:], rounds=60).score(batches[0].features)
    is_match, query = batches[0].target == 1, batches[0].query
    # The wrong pairs here have passed the first stage, so many are namesakes that no score can put below a bound.
    assert np.median(scores[is_match]) > 1 > np.median(scores[~is_match]) and is_match.sum() > 250
    is_first = scores == pd.Series(scores).groupby(query).transform("max")
    assert is_first[is_match].mean() > 0.97
