"""From ads and links to who is in which list."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.capture import model_table, without_unknown
from estimation.lists import CBOP, PAPERS_LISTS, lists_among, with_papers_lists
from estimation.quarters import quarter_label
from estimation.scope.flaws import FLAWS
from estimation.scope.rules import KEPT, at_quarter_ends, judge
from estimation.settings import MAX_AGE, STUDY_SPLIT
from linkage.deciding.outcome import KNOWN_NOT_TO_COUNT, NONE, REVIEW, is_unidentified
from linkage.errors import UserError
from linkage.evidence.kinds import KINDS
from linkage.evidence.name import KNOWN_NAME, NAME
from wakat.estimating.population import Population
from wakat.reviewing.current_links import current_links, open_candidates
from wakat.workspace.ads import Scope, ads_to_judge, ids_of, latest_quarter
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import wording_flags
from wakat.workspace.links import NO_ENTITY, best_candidates, keys_of, placement_table
from wakat.workspace.register.editions import Edition, required_editions
from wakat.workspace.register.entities import entities_by_id

# The evidence of the links that a threshold for names decides.
_BY_NAME = (NAME, KNOWN_NAME, *(kind.name for kind in KINDS if not kind.gives_identifiers))
_NO_LINK = -1
LISTED = [
    "period", "regon", "nip", "name", "size", "sector", "nace", "province", "in_cbop", "in_pracuj", "cbop_ads",
    "pracuj_ads", "vacancies", "cbop_vacancies", "pracuj_vacancies",
]  # fmt: skip


class _Candidates:
    """They are read once, for all the quarters and variants that share these links."""

    def __init__(self, db: Connection, links: pd.DataFrame) -> None:
        self._db, self._links = db, links

    @cached_property
    def best(self) -> pd.Series:
        """Of each link that a threshold decides."""
        links = self._links[self._links["evidence"].isin(_BY_NAME) & (self._links["conflict"] == "")]
        return best_candidates(self._db, links.index.tolist()).reindex(links.index, fill_value=NO_ENTITY)

    @cached_property
    def in_review(self) -> pd.DataFrame:
        return open_candidates(self._db, self._links)


@dataclass(frozen=True)
class JudgedAds:
    """Ads at quarter ends, each with the `step` that dropped it, and the links that they were judged by."""

    db: Connection
    ads: pd.DataFrame
    links: pd.DataFrame
    max_age: int
    population: Population
    _candidates: _Candidates

    @classmethod
    def of(
        cls,
        db: Connection,
        quarters: Collection[int] | None = None,
        max_age: int = MAX_AGE,
        scope: Scope = Scope.SOUND,
        more: Sequence[str] = (),
    ) -> "JudgedAds":
        """`scope` spares reading the ads that the caller will not look at; `more` names further columns."""
        with transaction(db, "DEFERRED"):
            editions = required_editions(db)
            last = latest_quarter(db)
            if last is None:
                raise UserError(
                    "The workspace has no ads. Load some with: wakat import cbop FILE, and import pracuj FILE"
                )
            own_editions = [edition for edition in editions if quarters is None or any(map(edition.serves, quarters))]
            ads, links = ads_to_judge(db, scope, more, quarters), current_links(db, own_editions)
            placed, wordings = placement_table(db, own_editions), wording_flags(db)
        ads = _with_wordings(_at_quarter_ends(ads, quarters, last), wordings)
        ads["link"] = _links_of(ads, placed.join(links["edition"], on="link"), editions)
        ads["entity"] = _looked_up(links["entity"], ads["link"], NO_ENTITY)
        population = Population(db)
        ads["is_linked"], ads["flawed"] = population.counts(ads), ads["flaw"].map(FLAWS)
        ads["is_pending"] = (ads["link"] == _NO_LINK) & ads["is_named"] & (ads["quarter"] >= editions[0].start)
        return cls(db, ads.assign(step=judge(ads, max_age)), links, max_age, population, _Candidates(db, links))

    @cached_property
    def quarters(self) -> set[int]:
        return set(self.ads["quarter"].unique().tolist())

    @property
    def pending(self) -> list[int]:
        """The quarters with employers that `link` has not seen."""
        return sorted(set(self.ads["quarter"][self.ads["is_pending"] & (self.ads["step"] == "frame")].tolist()))

    @property
    def counts_cbop_by_name(self) -> bool:
        links = self.ads["link"][(self.ads["source"] == CBOP) & (self.ads["step"] == KEPT)]
        return bool(self.links["evidence"][links.unique()].isin(_BY_NAME).any())

    @property
    def of_papers_lists(self) -> pd.DataFrame:
        return self.ads[self.ads["source"].isin(PAPERS_LISTS)]

    def only(self, quarter: int) -> "JudgedAds":
        return replace(self, ads=self.ads[self.ads["quarter"] == quarter])

    def require_links(self) -> None:
        """Counting with employers left out would give a wrong figure and no sign of it."""
        if self.pending:
            periods = ", ".join(map(quarter_label, self.pending))
            raise UserError("Some employers of {periods} have not been linked yet. Run: wakat link", periods=periods)

    def newest_by_link(self) -> "JudgedAds":
        """Far fewer ads, which give the same entities in CBOP and Pracuj under any age limit and threshold."""
        ads = self.of_papers_lists
        ads = ads[ads["is_open"] & ads["flawed"].isna()].sort_values("age")
        return replace(self, ads=ads.drop_duplicates(["quarter", "link", "source", "is_foreign"]))

    def with_age_limit(self, max_age: int) -> "JudgedAds":
        if max_age == self.max_age:
            return self
        return replace(self, ads=self.ads.assign(step=judge(self.ads, max_age)), max_age=max_age)

    def with_threshold(self, link_at: float) -> "JudgedAds":
        """As if names had linked from this probability. Identifiers and clerks' decisions stand."""
        best = self._candidates.best
        links = self.links.loc[best.index]
        entities = best.where(links["probability"] >= link_at, NO_ENTITY).mask(links["is_decided"], links["entity"])
        return self.with_entities(entities)

    def with_entities(self, entities: pd.Series) -> "JudgedAds":
        """As if the links of the index had these entities."""
        is_given, given = self.ads["link"].isin(entities.index), _looked_up(entities, self.ads["link"], NO_ENTITY)
        ads = self.ads.assign(entity=self.ads["entity"].mask(is_given, given))
        ads["is_linked"] = self.population.counts(ads)
        return replace(self, ads=ads.assign(step=judge(ads, self.max_age)))

    @property
    def candidates(self) -> pd.DataFrame:
        """The candidates of the links in review."""
        return self._candidates.in_review

    @cached_property
    def entities(self) -> pd.DataFrame:
        """One row for each quarter and entity in any list, with the `age` of its newest ad."""
        kept = self.ads[self.ads["step"] == KEPT]
        vacancies = kept["vacancies"].fillna(1).astype("int64")  # An ad that gives no number offers one job.
        sums, names = pd.DataFrame({"vacancies": vacancies}), with_papers_lists(self.ads["source"].unique())
        for name in names:
            sums[f"{name}_ads"] = is_own = kept["source"] == name
            sums[f"{name}_vacancies"] = vacancies * is_own
        keys = [kept["quarter"], kept["entity"]]
        rows = sums.groupby(keys).sum().assign(age=kept["age"].groupby(keys).min()).reset_index()
        rows = self.population.described(rows)
        return rows.assign(period=labels(rows["quarter"]), **{f"in_{name}": rows[f"{name}_ads"] > 0 for name in names})

    @cached_property
    def named_entities(self) -> pd.DataFrame:
        """`entities` with their identifiers and names, in an order that the workspace's own ids do not change."""
        names = entities_by_id(self.db, self.entities["entity"], "regon", "nip", "name")
        return self.entities.join(names, on="entity").sort_values(["period", "regon", "nip"], ignore_index=True)

    @cached_property
    def listed(self) -> pd.DataFrame:
        """The entities as they are exported, and stored when a quarter is closed."""
        rows = self.named_entities
        names = lists_among(rows)
        more = [each for name in names[2:] for each in (f"in_{name}", f"{name}_ads", f"{name}_vacancies")]
        return rows[[*LISTED, *more]].astype({f"in_{name}": int for name in names})

    def counts(self, by: str = STUDY_SPLIT, public_apart: bool = False) -> pd.DataFrame:
        """As the model takes them."""
        kept = self.ads.loc[self.ads["step"] == KEPT, ["quarter", "entity", "source"]]
        flags = pd.DataFrame({f"in_{name}": kept["source"] == name for name in PAPERS_LISTS})
        rows = self.population.described(flags.groupby([kept["quarter"], kept["entity"]]).any().reset_index())
        return without_unknown(model_table(rows.assign(period=labels(rows["quarter"])), by, public_apart))

    def traced(self) -> pd.DataFrame:
        """What it takes to say later why an entity came or went. `entity` is its REGON, or else its NIP."""
        ads = self.of_papers_lists
        ads = ads[ads["step"].isin((KEPT, "frame"))]
        numbers = entities_by_id(self.db, ads["entity"], "regon", "nip")
        links = keys_of(self.db, ads["link"].unique().tolist())
        texts = {
            "entity": ads["entity"].map(numbers["regon"].mask(numbers["regon"] == "", numbers["nip"])),
            "key": ads["link"].map(links["key"]),
            "evidence": ads["link"].map(links["evidence"]),
        }
        columns = {
            "in_cbop": ads["source"] == CBOP,
            "id": ads["version"].map(ids_of(self.db, ads["version"].tolist())),
            "import": ads["import"],
            "published": ads["published"].fillna(0).astype(int),
            "wording": ads["wording"],
            "step": ads["step"].astype(str),
        }
        return pd.DataFrame(columns | {name: column.astype(object).fillna("") for name, column in texts.items()})

    @cached_property
    def unlinked(self) -> pd.DataFrame:
        """One row for each quarter and link that would count if it had an entity."""
        ads = self.of_papers_lists
        rows = ads.loc[(ads["step"] == "frame") & (ads["link"] != _NO_LINK), ["quarter", "link"]]
        rows = rows.drop_duplicates().join(self.links[["source", "status", "evidence"]], on="link")
        return rows.assign(
            period=labels(rows["quarter"]),
            in_review=rows["status"] == REVIEW,
            unidentified=np.fromiter(map(is_unidentified, rows["status"], rows["evidence"]), bool),
        )

    @cached_property
    def is_outside(self) -> pd.Series:
        """Of each ad, whether its employer is known not to count, and so is not merely unidentified."""
        links = self.links[(self.links["status"] == NONE) & self.links["evidence"].isin(KNOWN_NOT_TO_COUNT)]
        return ~self.ads["is_linked"] & ((self.ads["entity"] != NO_ENTITY) | self.ads["link"].isin(links.index))


def _at_quarter_ends(ads: pd.DataFrame, quarters: Collection[int] | None, last: int) -> pd.DataFrame:
    kinds = {"quarter": "int64", "open_quarters": "int64", "wording": "int64", "published": float, "vacancies": float}
    ads = ads.astype(kinds)
    ads["first_quarter"] = ads["quarter"].where(ads["is_first"].astype(bool), -1)
    ads = at_quarter_ends(ads, max(quarters or [last]))
    return ads if quarters is None else ads[ads["quarter"].isin(list(quarters))].reset_index(drop=True)


def _with_wordings(ads: pd.DataFrame, wordings: pd.DataFrame) -> pd.DataFrame:
    wordings = wordings.astype({"id": "int64", "source": "category", "is_named": bool, "is_foreign": bool})
    return ads.join(wordings.set_index("id"), on="wording")


def _links_of(ads: pd.DataFrame, placed: pd.DataFrame, editions: list[Edition]) -> pd.Series:
    """The link of each ad's wording, in the edition that serves its quarter."""
    links = pd.Series(_NO_LINK, ads.index)
    for edition in editions:
        link_by_wording = placed[placed["edition"] == edition.id].set_index("wording")["link"]
        is_served = ads["quarter"].between(edition.start, edition.stop, "left")
        links[is_served] = _looked_up(link_by_wording, ads["wording"][is_served], _NO_LINK).to_numpy("int64")
    return links


def _looked_up(values: pd.Series, keys: pd.Series, missing: int) -> pd.Series:
    """A left join that keeps ids whole: pandas' own would make floats of them."""
    return values.reindex(keys, fill_value=missing).set_axis(keys.index)


def labels(quarters: pd.Series) -> pd.Series:
    return quarters.map({quarter: quarter_label(quarter) if quarter else "" for quarter in quarters.unique()}).astype(
        object
    )
