import numpy as np

from linkage.training.fitting import fit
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
    batches = [each.prepare()[0] for each in scenarios(queries.reset_index(drop=True), register, seed=0, size=4_000)]
    scores = fit(batches[1:], rounds=30).score(batches[0].features)
    assert np.median(scores[batches[0].is_match]) > 1 > np.quantile(scores[~batches[0].is_match], 0.95)
