"""Jobs made from one set of labelled names, so that the model meets other registers than the one it was given."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage.evidence.register import indexed
from linkage.names.parsing import Role, parse_names
from linkage.scoring.job_prior import USUAL_SHARE
from linkage.training.examples import UNDECIDABLE, LabelledJob
from linkage.training.institutions import AT_SEAT, Institutions
from linkage.training.invention import NameGenerator, split_form, without_country
from linkage.training.near_misses import NearMisses

FULL_SIZE, WHOLE_REGISTER = 844_280, 5_000_000
_NEAR_MISSES, _REWORDED, _INSTITUTIONS, _TOWNS = 4_000, 2_000, 2_500, 600
_FEW = 0.03  # The share of employers that even the whole register lacks.


@dataclass(frozen=True)
class Scenario:
    name: str
    queries: pd.DataFrame  # name, province, true_regon, group, and perhaps town
    register: pd.DataFrame  # regon, name, province, and perhaps town and in_frame
    weight: float  # In training. One of 0 is only for judging.
    dictionary: bool = True
    has_two_sources: bool = False  # Whether a row's having a place gives away that it is more likely an answer.
    absent_share: float | None = None
    at_seat: float | None = None

    def prepare(self) -> "LabelledJob":
        register = self.register.sort_values(["province", "regon"], ignore_index=True)
        truth = pd.Index(register["regon"]).get_indexer(self.queries["true_regon"])
        truth[self.queries["true_regon"] == "?"] = UNDECIDABLE
        giveaway = None
        if self.has_two_sources:
            placed = ((register["town"] != "") | (register["province"] != "")).to_numpy()
            answers = placed[truth[truth >= 0]].mean()
            giveaway = np.log(np.where(placed, answers / placed.mean(), (1 - answers) / (1 - placed.mean())))
            giveaway -= giveaway[truth[truth >= 0]].mean()  # Linking adds none of it, so on average it must be nothing.
        index = indexed(register)
        if "in_frame" in register:
            index = index.with_frame(pd.DataFrame({"row": np.flatnonzero(register["in_frame"])}))
        return LabelledJob(
            self.queries, truth, index, self.weight, self.dictionary, giveaway, self.absent_share, self.at_seat
        )


def scenarios(queries: pd.DataFrame, register: pd.DataFrame, seed: int, size: int = FULL_SIZE) -> Iterator[Scenario]:
    rng, inventor = np.random.default_rng(seed), NameGenerator(register, seed)
    register = register[["regon", "name", "province"]]
    answers = register[register["regon"].isin(queries["true_regon"])]
    others = register.drop(answers.index)
    present = (queries["true_regon"] != "").mean()

    def without(table: pd.DataFrame, absent: float) -> pd.DataFrame:
        return table.drop(answers.index[rng.random(len(answers)) > (1 - absent) / present])

    def joined(invented: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([register, invented.assign(regon=[f"x{row}" for row in range(len(invented))])]).pipe(
            lambda table: table.set_axis([*register.index, *range(-len(invented), 0)])
        )

    def relatives(share: float) -> pd.DataFrame:
        absent = queries[queries["true_regon"] == ""].drop_duplicates("group")
        firms = pd.concat([answers, absent]).sample(frac=share, random_state=rng, replace=True)
        kin = map(inventor.relative, firms["name"], firms["province"])
        return pd.DataFrame(list(kin), columns=["name", "province"])

    cores = [split_form(name)[0] for name in queries["name"]]
    bare = queries.assign(name=[without_country(core) if rng.random() < 0.5 else core for core in cores])
    placeless = queries.assign(province=queries["province"].where(rng.random(len(queries)) < 0.5, ""))
    yield Scenario("as given", queries, register, 1.8)
    yield Scenario("half absent", queries, without(register, 0.5), 0.7)
    yield Scenario("half without a province", placeless, without(register, 0.35), 0.2)
    yield Scenario("no legal forms, half absent", bare, without(register, 0.5), 0.25)
    yield Scenario("sisters and namesakes", queries, without(joined(relatives(0.3)), 0.35), 0.3)
    yield Scenario("sisters, no legal forms", bare, without(joined(relatives(0.5)), 0.5), 0.15)
    strangers = inventor.strangers(max(0, size - len(register)))
    full = joined(pd.concat([relatives(0.3), strangers]).head(max(0, size - len(register))))
    yield Scenario("full size", queries, full, 0.9)
    yield Scenario("full size, half absent", queries, without(full, 0.5), 1)
    yield Scenario("among strangers", queries, joined(strangers), 1)
    yield Scenario("among strangers, 3% absent", _with_few_absent(queries), joined(strangers), 0)
    yield Scenario("small register", queries, without(answers, 0.5), 0.1)
    yield Scenario("no dictionary", queries, without(register, 0.35), 0.1, dictionary=False)
    # The register's own firms as queries: once a firm is taken out, its real sisters and namesakes are left.
    firms = others.sample(min(10_000, len(others) // 4), random_state=rng)
    stays = (rng.random(len(firms)) < 0.75) | np.array([not split_form(name)[1] for name in firms["name"]])
    moved = firms["province"].where(stays, rng.choice(register["province"], len(firms)))
    retyped = pd.DataFrame(
        {
            "name": [inventor.retyped(name) for name in firms["name"]],
            "province": moved.where(rng.random(len(firms)) < 0.9, ""),
            "true_regon": firms["regon"],
            "group": firms["regon"],
        }
    ).reset_index(drop=True)
    # An institution with a generic name, seen in another province, is another institution.
    generic = others[[not split_form(name)[1] and inventor.is_generic(name) for name in others["name"]]]
    abroad = generic.assign(
        province=rng.permutation(generic["province"].to_numpy()), true_regon="", group=generic["regon"]
    )
    taken = set(zip(register["name"], register["province"], strict=True))
    abroad = abroad[[pair not in taken for pair in zip(abroad["name"], abroad["province"], strict=True)]]
    retyped = pd.concat([retyped, abroad[retyped.columns]], ignore_index=True)
    left = register.drop(firms.index[: len(firms) // 2])
    # The register has some firms twice. Their second rows count as wrong links, but must not be learned as such.
    retyped["is_misleading"] = retyped["true_regon"].isin(register["regon"][_is_repeated(register)])
    yield Scenario("register's names retyped", retyped, left, 0.2)
    yield _almost_equal(register, inventor, min(_NEAR_MISSES, len(register) // 10))
    asked, listed = Institutions(inventor).job(_TOWNS, min(_INSTITUTIONS, len(register) // 10))
    placeless_others = others[[bool(split_form(name)[1]) for name in others["name"]]].assign(town="")
    yield Scenario("institutions", asked, pd.concat([placeless_others, listed], join="inner"), 0.3, at_seat=AT_SEAT)
    yield _reworded(register, inventor, min(_REWORDED, len(register) // 10))


def _is_repeated(register: pd.DataFrame) -> pd.Series:
    """Whether another row in the province has the same letters before its legal form, in whatever order."""
    names = parse_names(register["name"])
    cores = names.text(names.in_core & (names.roles & Role.AFTER_FORM == 0), "").to_pylist()
    keys = register.assign(letters=["".join(sorted(core)) for core in cores], form=names.forms)
    is_named = (names.forms > 0) | (names.lengths > 2)
    return keys.duplicated(["letters", "province", "form"], keep=False) & is_named


def _with_few_absent(queries: pd.DataFrame) -> pd.DataFrame:
    is_absent = queries["true_regon"] == ""
    luck = np.array([zlib.crc32(name.encode()) % 1000 for name in queries["name"]]) / 1000
    return queries[~is_absent | (luck * is_absent.sum() < _FEW / (1 - _FEW) * (~is_absent).sum())].reset_index(
        drop=True
    )


def _almost_equal(register: pd.DataFrame, inventor: NameGenerator, count: int) -> Scenario:
    """The other entity of each near miss is always in the register, and the right one half the time.

    The other must be turned down even where hardly anyone is absent, so the scenario stands for such a job.
    """
    source, draw = NearMisses(inventor), inventor.random
    pairs = pd.DataFrame([source.draw() for _ in range(count)])
    pairs = pairs[~pairs["entity"].isin(register["name"])].drop_duplicates("entity")
    pairs = pairs[~pairs["entity"].isin(pairs["other"])].reset_index(drop=True)
    pairs = pairs.assign(
        province=draw.choices(inventor.provinces, k=len(pairs)), group="near " + pairs.index.astype(str)
    )
    entities = pairs.assign(regon=pairs["group"], name=pairs["entity"]).iloc[::2]
    others = pairs.assign(regon="beside " + pairs["group"], name=pairs["other"]).drop_duplicates("name")
    provinces = pairs["province"].where([draw.random() < 0.8 for _ in pairs.index], "")
    queries = pairs.assign(name=pairs["typed"], province=provinces, true_regon=pairs["group"])
    register = pd.concat([register, entities, others], join="inner")
    return Scenario("almost equal names", queries, register, 0.5, absent_share=_FEW)


def _reworded(register: pd.DataFrame, inventor: NameGenerator, count: int) -> Scenario:
    """Companies whose names look less or more like another's than they are."""
    source, draw, queries, rows = NearMisses(inventor), inventor.random, [], []
    for at in range(count):
        here, there = draw.choices(inventor.provinces, k=2)
        kind = draw.choice((source.compounds, source.chance_initials, source.forms, source.forms, source.abbreviations))
        pair, group = kind(), f"reworded {at}"
        queries.append((pair.typed, here if draw.random() < 0.9 else "", group, group))
        # A name in another legal form may be the same firm's, so the right one is there to be preferred.
        if kind in (source.forms, source.abbreviations) or draw.random() < 0.5:
            rows.append((group, pair.entity[:72], there if kind == source.forms else here))
        for copy in range(draw.choice((1, 2)) if kind == source.forms else 1):
            rows.append((f"beside {group} {copy}", pair.other[:72], draw.choice((here, here, there))))
    register = pd.concat([register, pd.DataFrame(rows, columns=["regon", "name", "province"])])
    asked = pd.DataFrame(queries, columns=["name", "province", "true_regon", "group"])
    return Scenario("reworded names", asked, register, 0.5, absent_share=USUAL_SHARE)


def whole_register(queries: pd.DataFrame, register: pd.DataFrame, seed: int, size: int = WHOLE_REGISTER) -> Scenario:
    """As users have it: mostly sole traders, and a frame that holds a sixth of the rows but most of the employers."""
    rng, inventor = np.random.default_rng(seed), NameGenerator(register, seed)
    absent = queries[queries["true_regon"] == ""].drop_duplicates("group")
    firms = pd.concat([register[register["regon"].isin(queries["true_regon"])], absent])
    firms = firms.sample(frac=0.3, random_state=rng, replace=True)
    kin = pd.DataFrame(map(inventor.relative, firms["name"], firms["province"]), columns=["name", "province"])
    invented = pd.concat([kin, inventor.sole_traders(size * 2 // 3), inventor.strangers(size // 3)])
    invented = invented.head(size - len(register)).assign(regon=lambda rows: [f"x{at}" for at in range(len(rows))])
    whole = pd.concat([register[["regon", "name", "province"]], invented], ignore_index=True)
    turn = np.where(whole["regon"].isin(queries["true_regon"]), rng.random(size) > 0.85, rng.random(size))
    whole["in_frame"] = np.argsort(np.argsort(turn)) < size * FULL_SIZE // WHOLE_REGISTER
    return Scenario("whole register", _with_few_absent(queries), whole, 0)


def pracuj_scenarios(queries: pd.DataFrame, register: pd.DataFrame, seed: int) -> Iterator[Scenario]:
    """Jobs from Pracuj's own names, most of which the register lacks. A `true_regon` of "?" cannot be decided."""
    rng = np.random.default_rng(seed)
    is_absent, is_known = queries["true_regon"] == "", ~queries["true_regon"].isin(("", "?"))
    queries = queries.assign(group=queries["true_regon"].where(is_known, queries["name"]))
    yield Scenario("pracuj-names", queries, register, 4.5, has_two_sources=True)
    fewer = queries[~is_absent | (rng.random(len(queries)) < is_known.sum() / 4 / is_absent.sum())]
    yield Scenario("pracuj-names, a fifth absent", fewer.reset_index(drop=True), register, 1, has_two_sources=True)
