import numpy as np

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
    is_match = batches[0].target == 1
    assert np.median(scores[is_match]) > 1 > np.quantile(scores[~is_match], 0.95) and is_match.sum() > 250
