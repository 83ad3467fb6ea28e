"""Whether a period's public entities are estimated apart, and what must be said of that."""

import numpy as np
import pandas as pd

from estimation.capture import values_of
from estimation.public_sector import DUTY_FROM, PublicSectorTest, is_apart, public_sector_test
from estimation.settings import APART, PUBLIC
from linkage.messages import _, notice


def public_sector_test_of(entities: pd.DataFrame) -> PublicSectorTest | None:
    if "sector" not in entities:
        return None
    in_pracuj = entities[entities["in_pracuj"].astype(bool)]
    sizes, names = pd.factorize(values_of(in_pracuj, "size") if "size" in entities else in_pracuj["period"])
    counts = np.zeros((len(names), 2, 2))
    np.add.at(counts, (sizes, (in_pracuj["sector"] == PUBLIC).to_numpy(int), in_pracuj["in_cbop"].to_numpy(int)), 1)
    return public_sector_test(counts)


def is_public_apart(entities: pd.DataFrame, choice: str) -> bool:
    """Whether one period's public entities are to be estimated apart."""
    if "sector" not in entities:
        return False
    is_listed = entities["in_cbop"].astype(bool) | entities["in_pracuj"].astype(bool)
    return is_apart(choice, public_sector_test_of(entities), bool((is_listed & (entities["sector"] == PUBLIC)).any()))


def public_sector_warning(entities: pd.DataFrame, quarter: int | None, choice: str, are_apart: bool) -> str:
    test = public_sector_test_of(entities)
    if test and test.shows_duty:
        evidence = _(
            "CBOP has {public:.0%} of Pracuj's public entities, against {private:.0%} of its private ones of the same "
            "sizes. That suggests that public bodies post there by duty.",
            public=test.public_share,
            private=test.private_share,
        )
        if are_apart:
            return _("{evidence} They are therefore estimated apart.", evidence=evidence)
        fact = _("{evidence} They are pooled with the rest, so the figure may be far off.", evidence=evidence)
        return notice(fact, _("Leave --public at auto."))
    if are_apart:
        return _("The public entities are estimated apart, though the data do not call for it. That may be too high.")
    lacks_sectors = (entities["sector"] == "").mean() > 0.5
    if lacks_sectors and (choice == APART or (quarter is not None and quarter >= DUTY_FROM)):
        return notice(
            _(
                "Public bodies have had to post in CBOP since June 2025, and the frame does not say which entities "
                "are public. The figure may be far off."
            ),
            _("Import a frame with a column of sectors."),
        )
    return ""
