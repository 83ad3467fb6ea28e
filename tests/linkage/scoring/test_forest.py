import lightgbm
import numpy as np
import pytest

from linkage.scoring.model import shipped_model


@pytest.mark.parametrize("name", ["weights", "first_stage"])
def test_the_forest_scores_as_lightgbm_does(name):
    model, draw = shipped_model(name), np.random.default_rng(0)
    rows = draw.normal(0, 2, (3_000, len(model.forest.feature_names))).astype(np.float32)
    for feature, thresholds, _ in model.forest.tables:
        # LightGBM marks zero and infinity by thresholds that no real value has.
        rows[::2, feature] = draw.choice([*thresholds[np.abs(np.log(np.abs(thresholds))) < 50], 0, 1, np.nan], 1_500)
    expected = lightgbm.Booster(model_str=model.text).predict(rows, raw_score=True)
    assert model.predict(rows) == pytest.approx(expected, abs=1e-9)
