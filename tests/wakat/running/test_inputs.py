"""`run` knows its inputs by content. The quarter has no ads, so that no time goes on reports."""

import json
import random
import shutil
from contextlib import chdir, suppress
from pathlib import Path

import pytest

from tests.sites.world import offer
from tests.support import REGISTER, ad, call, entity, nip, regon, write
from tests.wakat.running.support import configure, needs, run
from wakat.importing import register, withdrawal
from wakat.running import importing_sources, sources

UNITS = [
    {"lokpraw_regon14": regon(2) + "00000", "lokpraw_nazwa": "Huta Qwyjx", "lokpraw_adSiedzMiejscowosc_Nazwa": "Ełk"}
]


def settings(*keys, registers='"in/register/*.csv"', ads='"in/ads/*.csv"'):
    lines = ['quarter = "2016Q1"', "[[source]]", 'kind = "register"', f"files = {registers}"]
    configure(*lines, "[[source]]", 'kind = "pracuj"', f"files = {ads}", *keys, text="")


def undated(number, firm, day=10):
    return {k: v for k, v in ad(number, "Firma", nip=nip(firm), published=f"2018-03-{day}").items() if k != "expires"}


def counted(wakat):
    return sorted(wakat.table("export", "entities", "--draws", 0)["nip"])


@pytest.fixture
def office(wakat):
    for folder in ("in/register", "in/ads"):
        Path(folder).mkdir(parents=True)
    write("in/register/regon.csv", REGISTER)
    write("in/ads/a.csv", [undated(1, 1), undated(2, 2, day=25)])
    settings("valid-days = 30")
    return wakat


def test_a_key_that_is_changed_and_changed_back_gives_the_first_figure(office):
    for days, firms in ((30, [1, 2]), (10, [2]), (30, [1, 2])):
        settings(f"valid-days = {days}")
        assert len(run()["imports"]) and counted(office) == list(map(nip, firms))


def test_a_file_keeps_its_place_when_it_is_renamed_or_read_again(office):
    run()
    office.load("pracuj", [ad(1, "Firma", nip=nip(5), published="2018-03-10")])
    Path("in/ads/a.csv").rename("in/ads/z.csv")
    assert run()["imports"] == []
    settings("valid-days = 40")
    assert run()["imports"] and counted(office) == [nip(2), nip(5)]


def test_an_earlier_content_that_takes_a_files_place_is_a_correction(office):
    first = Path("in/ads/a.csv").read_bytes()
    run()
    write("in/ads/a.csv", [undated(1, 5)])
    run()
    Path("in/ads/a.csv").write_bytes(first)
    assert run()["imports"] and counted(office) == [nip(1), nip(2)]


def test_a_file_that_is_gone_cannot_be_read_under_new_keys_and_that_needs_a_person(office):
    run()
    write("in/ads/a.csv", [undated(3, 5, day=25)])
    settings("valid-days = 10")
    assert "Import 2 (a.csv) was read as" in needs(run())
    settings("valid-days = 30")
    assert "a.csv" not in needs(run())


def test_a_withdrawn_file_stays_out_under_other_keys_until_it_is_imported_by_hand(office):
    write("in/ads/b.csv", [undated(3, 5)])
    run()
    office("withdraw", 3)
    settings("valid-days = 40")
    assert "b.csv is left out" in run()["notes"][0] and nip(5) not in counted(office)
    office("import", "pracuj", "in/ads/b.csv", "--valid-days", 40)
    assert run()["notes"] == []
    settings("valid-days = 10")
    run()
    assert counted(office) == [nip(2)]


def test_a_file_that_is_moved_to_another_list_leaves_the_first(office):
    run()
    configure(text=Path("wakat.toml").read_text().replace("pracuj", "cbop"))
    run()
    assert list(office.json("status")["ads"]) == ["cbop"]


def test_every_name_that_has_never_matched_needs_a_person(office):
    settings("valid-days = 30", "[[source]]", 'kind = "pracuj"', 'files = "in/more/*"', "valid-days = 30",
             ads='["in/ads/a.csv", "in/ads/b.cvs"]')  # fmt: skip
    assert {"No file fits in/ads/b.cvs.", "No file fits in/more/*."} < set(run()["needs_a_person"])
    Path("in/ads/a.csv").unlink()
    assert "a.csv" not in needs(run())


def test_a_locked_file_stops_its_own_source_and_every_cause_is_named(office, monkeypatch):
    digest = sources.digest

    def locked(path):
        if path.name == "regon.csv":
            raise PermissionError(13, "The process cannot access the file", str(path))
        return digest(path)

    monkeypatch.setattr(sources, "digest", locked)
    configure("[estimate]", 'responses = "missing.csv"', text=Path("wakat.toml").read_text())
    done = run()
    assert [each["kind"] for each in done["imports"]] == ["pracuj"]
    assert all(cause in needs(done) for cause in ("regon.csv: The process", "no register", "missing.csv"))


@pytest.mark.parametrize("names", ["abc", "cba", "bca"])
def test_a_registers_parts_and_units_are_one_edition_in_any_order(office, connect, names):
    Path("in/register/regon.csv").unlink()
    for name, rows in zip(names, (REGISTER[:1], [each | {"krs": ""} for each in REGISTER[1:]], UNITS), strict=True):
        write(f"in/register/{name}.csv", rows)
    write("in/ads/b.csv", [ad(3, "Huta Qwyjx", town="Ełk", province="28")])
    assert len(run()["imports"][0]["files"]) == 3
    assert office.json("status")["editions"] == [{"from": None, "entities": len(REGISTER)}]
    assert office.links().loc["Huta Qwyjx", ["regon", "candidate_regon"]].tolist().count(regon(2)) == 1
    assert run()["imports"] == []


def test_the_later_of_two_parts_describes_an_entity_and_the_overlap_is_told(office):
    run()
    write("in/register/a.csv", [REGISTER[0] | {"size": "large"}])
    assert f"a.csv repeats 1 row of {Path('in/register/regon.csv')}" in " ".join(run()["imports"][0]["warnings"])
    assert office.table("export", "entities")["size"].tolist() == ["large", "large"]


def test_a_kill_between_a_register_and_its_units_loses_neither(office, monkeypatch):
    write("in/register/units.csv", UNITS)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(register, "with_units", kill)
        run()
    assert office.table("export", "imports").empty and len(run()["imports"][0]["files"]) == 2


def test_withdrawing_a_wrong_register_takes_back_the_units_that_were_added_to_it(office):
    run()
    write("in/register/regon.csv", [entity(2, "INNA"), entity(99, "OBCA")])
    run()
    write("in/register/units.csv", UNITS)
    run()
    assert "units.csv" in office("withdraw", 3).out
    assert office.json("status")["editions"][0]["entities"] == len(REGISTER)
    assert run()["imports"][0]["files"] == [str(Path("in/register/units.csv"))] and run()["imports"] == []
    assert office.json("status")["editions"][0]["entities"] == len(REGISTER)


def test_local_units_alone_are_no_register(wakat):
    assert "no register with their parents" in wakat.fails("import", "register", write("units.csv", UNITS))


def test_a_register_that_is_given_another_start_serves_from_there_alone(office):
    run()
    settings("valid-days = 30", registers='"in/register/*.csv"\nfrom = "2017Q1"')
    run()
    assert [each["from"] for each in office.json("status")["editions"]] == ["2017Q1"]


class Killed(BaseException):
    pass


def kill(*_arguments, **_more):
    raise Killed


class History:
    """Random changes to a source, beside a plain account of which contents arrived in which order."""

    def __init__(self, wakat, seed, monkeypatch):
        self.wakat, self.rng, self.monkeypatch = wakat, random.Random(seed), monkeypatch
        self.arrived, self.withdrawn, self.days, self.made = [Path("in/ads/a.csv").read_bytes()], set(), 30, 0

    def some_file(self):
        return self.rng.choice(sorted(Path("in/ads").iterdir()))

    def new_name(self):
        self.made += 1
        return Path(f"in/ads/{self.rng.choice('amz')}{self.made}.csv")

    def fill(self, path):
        numbers = self.rng.sample(range(5), 3)
        write(path, [undated(at, self.rng.randint(1, 8), day=10 + 4 * at) for at in numbers])
        self.arrived.append(path.read_bytes())

    def add(self):
        self.fill(self.new_name())

    def replace(self):
        self.fill(self.some_file())

    def rename(self):
        self.some_file().rename(self.new_name())

    def change_keys(self):
        self.days = self.rng.choice([days for days in (5, 12, 30) if days != self.days])
        settings(f"valid-days = {self.days}")

    def withdraw(self):
        from hashlib import sha256

        active = self.wakat.table("export", "imports").query("kind == 'pracuj' and state == 'active'")
        if len(active) > 1:
            chosen = active.iloc[self.rng.randrange(len(active))]
            self.wakat("withdraw", chosen["number"])
            self.withdrawn |= {each for each in self.arrived if sha256(each).hexdigest() == chosen["sha256"]}

    def step(self):
        self.rng.choice([self.add, self.replace, self.rename, self.change_keys, self.change_keys, self.withdraw])()
        if self.rng.random() < 0.4:
            with self.monkeypatch.context() as patch, suppress(Killed):
                patch.setattr(
                    *self.rng.choice(
                        [(importing_sources, "add_readings"), (withdrawal, "reposition"), (withdrawal, "restore")]
                    ),
                    kill,
                )
                call("run")
        return run()

    def in_a_new_workspace(self):
        shutil.rmtree("new", ignore_errors=True)
        Path("new").mkdir()
        with chdir("new"):
            self.wakat.load("register", REGISTER)
            for content in (each for each in self.arrived if each not in self.withdrawn):
                Path("ads.csv").write_bytes(content)
                self.wakat("import", "pracuj", "ads.csv", "--valid-days", self.days)
            self.wakat("link")
            return self.wakat("export", "ads").out


@pytest.mark.parametrize("seed", range(4))
def test_any_history_gives_what_a_new_workspace_gives_or_names_the_file_that_is_gone(office, monkeypatch, seed):
    history, compared = History(office, seed, monkeypatch), 0
    run()
    for step in range(9):
        if "the file is gone" not in needs(history.step()) and step % 2 == 0:
            assert office("export", "ads").out == history.in_a_new_workspace()
            compared += 1
    assert compared


def test_a_source_that_is_removed_takes_its_rows_out_of_a_file_that_another_still_reads(office):
    write("in/ads/a.csv", [undated(1, 1) | {"batch": "x"}, undated(2, 2) | {"batch": "y"}])
    second = ("[[source]]", 'kind = "pracuj"', 'files = "in/ads/a.csv"', "valid-days = 30", 'where = { batch = "y" }')
    settings("valid-days = 30", 'where = { batch = "x" }', *second)
    assert len(run()["imports"]) == 3 and counted(office) == [nip(1), nip(2)]
    settings("valid-days = 30", 'where = { batch = "x" }')
    assert run()["imports"] == [] and counted(office) == [nip(1)]


def test_each_file_in_a_folder_of_snapshots_is_imported_once(office):
    Path("in/cbop").mkdir()
    settings("valid-days = 30", "[[source]]", 'kind = "cbop"', 'files = "in/cbop"')
    for day in ("2018-03-30", "2018-03-31"):  # The same offers on another day are news.
        Path(f"in/cbop/{day}.json").write_text(json.dumps([[offer(1, "Kreskopol", nip(1))]]))
        assert run()["imports"][-1]["files"] == [str(Path(f"in/cbop/{day}.json"))]
    assert run()["imports"] == []


def test_a_register_cannot_be_read_under_new_keys_without_one_of_its_parts(office):
    write("in/register/second.csv", [entity(20, "NOWEX S.A.")])
    run()
    Path("in/register/second.csv").unlink()
    assert run()["imports"] == []
    Path("wakat.toml").write_text(Path("wakat.toml").read_text().replace('"register"', '"register"\npkd = "2025"'))
    assert "cannot be read again without second.csv. Put that back, or withdraw import 2." in needs(run())
    write("in/register/third.csv", [entity(21, "TRZECI S.A.")])
    assert "The register's new edition is made without second.csv, which is gone." in run()["notes"]


@pytest.mark.parametrize(
    ("kind", "rows"),
    [("frame", REGISTER[:4]), ("aliases", [{"name": "Migotka", "nip": nip(1)}])],
    ids=["frame", "aliases"],
)
def test_a_gone_frame_or_alias_file_needs_a_person_when_its_keys_change(office, kind, rows):
    source = ("valid-days = 30", "[[source]]", f'kind = "{kind}"', 'files = "in/other*.csv"')
    write("in/other.csv", rows)
    settings(*source)
    run()
    Path("in/other.csv").unlink()
    assert "other" not in needs(run())
    settings(*source, 'encoding = "utf-8"')
    assert "(other.csv) was read as" in needs(run())


def test_the_summary_names_what_came_in_and_what_was_left_out(office):
    write("in/ads/b.csv", [undated(3, 3)])
    write(
        "in/register/regon.csv",
        [row | {"status": "wykreślony" if at == 7 else "aktywny"} for at, row in enumerate(REGISTER)],
    )
    first = call("run")
    assert "a.csv and 1 more: Imported 3 ads" in first.out and "Of these, 1 had ended" in first.out
    assert "No file is new" not in first.out and "Needs a person:\n- 2016Q1 has no ads" in first.out
    office("withdraw", 3)
    second = call("run").out
    assert second.startswith("No file is new or changed.") and "b.csv is left out, because import 3" in second


def test_a_refused_file_of_answers_stops_the_estimate(office):
    settings("valid-days = 30", "[estimate]", 'responses = "in/answers.csv"')
    assert "answers.csv" in needs(done := run()) and "Nothing was estimated" in needs(done)


def test_a_single_refused_file_is_named(office):
    Path("in/ads/a.csv").write_text("colour,size\nred,1\n")
    assert "a.csv has no column for" in needs(run())
