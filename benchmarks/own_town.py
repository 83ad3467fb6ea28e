"""Real names that say their own town, with the job somewhere else: python benchmarks/own_town.py

The register is that of pracuj-names, which the model has seen, less a fifth of these entities. The names are those of
its cooperative banks and its other bodies "w" some town. Each job is in a random town, a fifth in another province.
"""

import numpy as np
import pandas as pd
from support.measuring import SHARED, header, row

from linkage import match
from linkage.text.cleaning import fold

KINDS = {"cooperative banks": r"^bank spoldzielczy we? ", "other bodies": r"^(?!bank )(?:\w+ ){2,5}we? \w+(?: \w+)?$"}


def main() -> None:
    rng = np.random.default_rng(1)
    register = pd.read_csv(SHARED / "data/pracuj-names/register.csv", dtype=str, keep_default_na=False)
    register = register[register["town"] != ""].assign(key=lambda rows: rows["name"].map(fold)).drop_duplicates("key")
    header("names", "count", "first is right", "linked", "precision", "absent, and linked")
    for kind, pattern in KINDS.items():
        asked = register[register["key"].str.contains(pattern) & ~register["key"].str.contains("spolka")]
        is_absent, is_far = rng.random((2, len(asked))) < 0.2
        jobs = pd.concat(
            register[(register["province"] == own) != far].sample(random_state=rng)
            for own, far in zip(asked["province"], is_far, strict=True)
        )
        queries = pd.DataFrame({"name": asked["name"].str.title().str.replace(" W ", " w ")})
        queries = queries.assign(province=jobs["province"].to_numpy(), town=jobs["town"].to_numpy())
        found = match(
            queries.reset_index(drop=True), register.drop(asked.index[is_absent]).drop(columns="key")
        ).to_frame()
        is_right, is_linked = found["regon"].to_numpy() == asked["regon"], found["status"].to_numpy() == "linked"
        shares = is_right[~is_absent], is_linked[~is_absent], is_right[is_linked], is_linked[is_absent]
        row(kind, len(asked), *(f"{each.mean():.1%}" for each in shares))


if __name__ == "__main__":
    main()
