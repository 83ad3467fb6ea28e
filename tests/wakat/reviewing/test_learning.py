from tests.support import REGISTER, ad, nip, read


def answers(market, count):
    ads = read(market[0] / "pracuj.csv").merge(read(market[0] / "answers.csv"))
    sure = ads.groupby("employer")["regon"].agg(lambda regons: regons.iloc[0] if regons.nunique() == 1 else "")
    return [
        {"employer": name, "verdict": "accept", "regon": regon} for name, regon in sure[sure != ""].head(count).items()
    ]


def test_clerks_answer_teaches_other_spellings_of_the_brand(wakat):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Medion Ekspres"), ad(2, "MedionEkspres Polska")])
    wakat.load("decisions", [{"employer": "Medion Ekspres", "verdict": "accept", "nip": nip(5)}])
    wakat("link")
    link = wakat.links().loc["MedionEkspres Polska"]
    assert link["evidence"] == "known name" and link["status"] != "none"


def test_evaluate_lists_the_worst_errors(linked, market):
    assert "wakat review" in linked.fails("evaluate")
    rows = answers(market, 60)
    rows[7]["regon"] = rows[8]["regon"]
    linked.load("decisions", rows)
    result = linked.json("evaluate")
    assert 0.85 < result["top1"] < 1 and 0 < result["calibration_error"] < 0.2
    assert rows[7]["employer"].strip() in [each["employer"] for each in result["worst"]]
    assert linked.json("evaluate", "--against", "cbop")["precision"] > 0.98


def test_training_keeps_a_better_model_and_only_a_better_one(linked, market):
    assert "wakat review" in linked.fails("train")
    # This office's clerks hold that no name without a legal form is in the register, which the model can learn.
    rows = [row if "." in row["employer"] else row | {"verdict": "absent"} for row in answers(market, 400)]
    linked.load("decisions", rows)
    shipped = set(linked.links()["model"])
    assert "Kept the new model" in linked("train").out
    assert "no better" in linked("train").out
    linked("link")
    assert set(linked.links()["model"]).isdisjoint(shipped)
    assert linked.json("evaluate")["queries"] < len(rows) / 2
    linked("train", "--reset")
    linked("link")
    assert set(linked.links()["model"]) == shipped


def test_evaluate_measures_the_whole_linker_and_copes_with_a_hidden_name(wakat):
    wakat.load("register", REGISTER)
    wakat.load("pracuj", [ad(1, "Sklepy Migotka", description="Administratorem danych jest Kreskopol sp. z o.o.")])
    wakat.load("cbop", [ad(1, "kontakt przez PUP", company_id=7, nip=nip(2)), ad(2, "Kreskopol", nip=nip(1))])
    wakat.load("decisions", [{"employer": "Sklepy Migotka", "verdict": "accept", "nip": nip(1)}])
    wakat("link")
    assert wakat.json("evaluate")["recall"] == 1
    assert wakat.json("evaluate", "--against", "cbop")["queries"] == 1
