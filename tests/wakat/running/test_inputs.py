"""`run` knows its inputs by content. The quarter has no ads, so that no time goes on reports."""

import json
import os
import random
import re
import shutil
from contextlib import chdir, suppress
from pathlib import Path

import pytest

from tests.sites.world import offer
from tests.support import REGISTER, ad, call, close_past_the_gate, entity, nip, read, regon, write
from tests.wakat.running.support import configure, needs, run
from wakat.importing import register, withdrawal
from wakat.running import sources
from wakat.workspace import source_files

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


def stopped(rows, number):
    done = run()
    return f"lack {rows} of import {number} " in needs(done) and "Nothing was estimated" in needs(done)


def test_a_mended_file_takes_its_earlier_imports_place_and_later_files_still_correct_it(office):
    run()
    write("in/ads/b.csv", [undated(2, 6, day=25)])
    run()
    write("in/ads/a.csv", [undated(1, 5, day=12), undated(2, 7, day=25)])
    assert "lack" not in needs(run()) and counted(office) == [nip(5), nip(6)]
    assert office.table("export", "imports")["state"].tolist() == ["active", "withdrawn", "active", "active"]


@pytest.mark.parametrize("answer", ["withdraw", "put back", "keep"])
@pytest.mark.parametrize("loss", ["rows", "file", "source"])
def test_rows_that_vanish_stop_the_run_until_a_person_answers(office, loss, answer):
    first = Path("in/ads/a.csv").read_bytes()
    run()
    if loss == "rows":
        write("in/ads/a.csv", [undated(2, 2, day=25), undated(3, 3)])
    elif loss == "file":
        Path("in/ads/a.csv").unlink()
    else:
        configure(text=Path("wakat.toml").read_text().rpartition("[[source]]")[0])
    assert stopped(rows := "1 row" if loss == "rows" else "2 rows", 2) and stopped(rows, 2)
    assert counted(office) == [nip(1), nip(2)]
    if answer == "withdraw":
        office("withdraw", 2)
    else:
        settings("valid-days = 30", *["keep = true"] * (answer == "keep"))
    if answer == "put back":
        Path("in/ads/a.csv").write_bytes(first)
    assert "lack" not in needs(run())
    firms = {*([] if answer == "withdraw" else [1, 2]), *([2, 3] if loss == "rows" and answer != "put back" else [])}
    assert office.json("status")["ads"].get("pracuj", {}).get("ads", 0) == len(firms)


def test_rows_that_only_closed_quarters_rest_on_stay_which_is_said_once(office):
    run()
    close_past_the_gate("2018Q1")
    Path("in/ads/a.csv").unlink()
    assert "They stay" in " ".join((done := run())["notes"]) and "lack" not in needs(done)
    assert run()["notes"] == [] and office.json("status")["ads"]["pracuj"]["ads"] == 2


def test_rows_may_move_between_files_but_a_correction_may_not_just_go(office):
    run()
    write("in/ads/a.csv", [undated(1, 1)]), write("in/ads/b.csv", [undated(2, 2, day=25)])
    assert "lack" not in needs(run())
    write("in/ads/c.csv", [undated(1, 5)])
    run()
    Path("in/ads/c.csv").unlink()
    assert stopped("1 row", 5)


def test_a_kept_file_that_is_gone_cannot_be_read_under_new_keys(office):
    settings("valid-days = 30", "keep = true")
    run()
    write("in/ads/a.csv", [undated(3, 5, day=25)])
    assert "lack" not in needs(run())
    settings("valid-days = 10", "keep = true")
    assert stopped("2 rows", 2)
    settings("valid-days = 30", "keep = true")
    assert "lack" not in needs(run()) and counted(office) == [nip(1), nip(2), nip(5)]


@pytest.mark.parametrize(
    "name", ["a.csv.bak", "a.csv~", "~$a.csv", ".~lock.a.csv#", "b.csv.crdownload", "a - Kopia.csv", "a.csv.1"]
)
@pytest.mark.parametrize("pattern", ['"in/ads/*"', '"in/ads"', '"in/a*"'])
def test_a_pattern_reads_a_folder_and_passes_over_leftovers(office, name, pattern):
    settings("valid-days = 30", ads=pattern)
    Path("in/ads", name).write_bytes(write("other.csv", [undated(1, 5)]) and Path("other.csv").read_bytes())
    assert run()["imports"][1]["files"] == [str(Path("in/ads/a.csv"))]


def test_a_folder_with_nothing_to_read_says_so(office):
    Path("in/ads/a.csv").rename("in/ads/a.dat")
    settings("valid-days = 30", ads='"in/ads"')
    assert "has no file that wakat reads" in needs(run())


def with_frame(*keys):
    settings("valid-days = 30", "[[source]]", 'kind = "frame"', 'files = "in/frame*.csv"', *keys)


def test_a_frame_comes_in_parts_that_must_agree(office):
    with_frame()
    write("in/frame-1.csv", REGISTER[:1]), write("in/frame-2.csv", REGISTER[:2])
    assert len(run()["imports"][1]["files"]) == 2 and counted(office) == [nip(1), nip(2)]
    write("in/frame-3.csv", [REGISTER[1] | {"size": "medium"}])
    assert re.search(r"frame-3.csv, row 2: its size is not that of \S+frame-2.csv, row 3", needs(run()))


def test_a_frame_that_is_cut_off_stops_the_run_and_a_corrected_one_never_comes_back(office):
    with_frame()
    write("in/frame.csv", REGISTER[:1])
    run()
    write("in/frame.csv", REGISTER[:4])
    run()
    write("in/frame.csv", REGISTER[:1] + REGISTER[3:4])
    assert stopped("2 rows", 4)
    write("in/frame.csv", REGISTER[:4]), with_frame('from = "2019Q1"')
    assert "lack" not in needs(run()) and office.json("status")["frames"] == [{"from": "2019Q1", "rows": 4}]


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
    assert "No file fits in/ads/a.csv" not in needs(run())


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
    assert all(cause in needs(done) for cause in ("regon.csv: The process", "missing.csv"))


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
    write("in/register/units.csv", UNITS)
    run()
    write("in/register/regon.csv", [entity(2, "INNA"), entity(99, "OBCA")])
    assert stopped(f"{len(REGISTER) - 1} rows", 1) and "units.csv" in office("withdraw", 1).out
    assert len(run()["imports"][0]["files"]) == 2 and run()["imports"] == []
    assert office.json("status")["editions"][0]["entities"] == 2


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
    """Random changes to the folder, beside a plain account of its files' order of arrival."""

    def __init__(self, wakat, seed, monkeypatch):
        self.wakat, self.rng, self.monkeypatch = wakat, random.Random(seed), monkeypatch
        self.order, self.days, self.start, self.made = [Path("in/ads/a.csv")], 30, "2017Q1", 0
        write("in/frame.csv", REGISTER[:6])
        self.change_keys()

    def new_name(self):
        self.made += 1
        return Path(f"in/ads/{self.rng.choice('amz')}{self.made}.csv")

    def fill(self, path, numbers):
        self.made += 1
        write(
            path,
            [undated(at, self.rng.randint(1, 8), 10 + 4 * at) | {"title": f"Spawacz {self.made}"} for at in numbers],
        )

    def add(self):
        self.order.append(self.new_name())
        self.fill(self.order[-1], self.rng.sample(range(5), 3))

    def mend(self):
        self.fill(path := self.rng.choice(self.order), map(int, read(path)["id"]))

    def overwrite(self):
        self.fill(self.rng.choice(self.order), self.rng.sample(range(5), 2))

    def rename(self):
        at = self.rng.randrange(len(self.order))
        self.order[at] = self.order[at].rename(self.new_name())

    def back_up(self):
        shutil.copy(path := self.rng.choice(self.order), f"{path}.bak")

    def delete(self):
        if len(self.order) > 1:
            self.order.pop(self.rng.randrange(len(self.order))).unlink()

    def change_keys(self):
        self.days, self.start = self.rng.choice((5, 12, 30)), self.rng.choice(("2017Q1", "2019Q1"))
        frame = "[[source]]", 'kind = "frame"', 'files = "in/frame*.csv"', f'from = "{self.start}"'
        settings(f"valid-days = {self.days}", *frame, ads='"in/ads/*"')

    def change_a_part(self):
        self.made += 1
        path = self.rng.choice(["in/frame.csv", "in/frame-2.csv", "in/register/more.csv"])
        firms = self.rng.sample(REGISTER, 4) if "frame" in path else [entity(20 + self.made % 3, "NOWEX S.A.")]
        write(path, [firm | {"made": self.made} for firm in firms])

    def delete_a_part(self):
        Path(self.rng.choice(["in/frame-2.csv", "in/register/more.csv"])).unlink(missing_ok=True)

    def step(self):
        """With the answer that whatever has vanished was wrong."""
        steps = "add add mend overwrite rename back_up delete change_keys change_a_part change_a_part delete_a_part"
        getattr(self, self.rng.choice(steps.split()))()
        if self.rng.random() < 0.4:
            with self.monkeypatch.context() as patch, suppress(Killed):
                places = (source_files, "add_readings"), (withdrawal, "reposition"), (source_files, "note_names")
                patch.setattr(*self.rng.choice(places), kill)
                call("run")
        while number := re.search(r"wakat withdraw (\d+)", needs(done := run())):
            self.wakat("withdraw", number[1])
        assert "Nothing was estimated" not in needs(done)

    def state(self):
        status = self.wakat.json("status")
        return self.wakat("export", "ads").out, status["editions"], status["frames"]

    def in_a_new_workspace(self):
        shutil.rmtree("new", ignore_errors=True)
        Path("new").mkdir()
        with chdir("new"):
            self.wakat("import", "register", "../in/register/*.csv")
            self.wakat("import", "frame", "../in/frame*.csv", "--from", self.start)
            self.wakat("import", "pracuj", *(".." / path for path in self.order), "--valid-days", self.days)
            self.wakat("link")
            return self.state()


@pytest.mark.parametrize("seed", range(int(os.environ.get("WAKAT_HISTORIES", 4))))
def test_after_any_history_a_run_stops_or_gives_what_a_new_workspace_gives(office, monkeypatch, seed):
    history = History(office, seed, monkeypatch)
    run()
    for step in range(12):
        history.step()
        if step % 3 == 2:
            assert history.state() == history.in_a_new_workspace()


def test_a_source_that_is_removed_stops_the_run_though_another_still_reads_its_file(office):
    write("in/ads/a.csv", [undated(1, 1) | {"batch": "x"}, undated(2, 2) | {"batch": "y"}])
    second = ("[[source]]", 'kind = "pracuj"', 'files = "in/ads/a.csv"', "valid-days = 30", 'where = { batch = "y" }')
    settings("valid-days = 30", 'where = { batch = "x" }', *second)
    assert len(run()["imports"]) == 3 and counted(office) == [nip(1), nip(2)]
    settings("valid-days = 30", 'where = { batch = "x" }')
    assert stopped("1 row", 3) and office("withdraw", 3)
    assert run()["imports"] == [] and counted(office) == [nip(1)]


def test_each_file_in_a_folder_of_snapshots_is_imported_once(office):
    Path("in/cbop").mkdir()
    settings("valid-days = 30", "[[source]]", 'kind = "cbop"', 'files = "in/cbop"')
    for day in ("2018-03-30", "2018-03-31"):  # The same offers on another day are news.
        Path(f"in/cbop/{day}.json").write_text(json.dumps([[offer(1, "Kreskopol", nip(1))]]))
        assert run()["imports"][-1]["files"] == [str(Path(f"in/cbop/{day}.json"))]
    assert run()["imports"] == []


@pytest.mark.parametrize("keep", ["true", "false"])
def test_a_register_is_not_made_again_without_one_of_its_parts(office, keep):
    settings("valid-days = 30", registers=f'"in/register/*.csv"\nkeep = {keep}')
    write("in/register/second.csv", [entity(20, "NOWEX S.A.")])
    run()
    Path("in/register/second.csv").unlink()
    assert stopped("1 row", 2) == (keep == "false")
    write("in/register/regon.csv", [*REGISTER, entity(21, "TRZECI S.A.")])
    assert "lack 1 row" in needs(run())


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("survey", [{"period": "2018Q1", "stratum": size, "estimate": 9} for size in ("small", "large")]),
        ("aliases", [{"name": name, "nip": nip(1)} for name in ("Migotka", "Mrugotka")]),
    ],
    ids=["survey", "aliases"],
)
def test_figures_and_aliases_may_be_mended_and_may_not_just_go(office, kind, rows):
    settings("valid-days = 30", "[[source]]", f'kind = "{kind}"', 'files = "in/other*.csv"')
    write("in/other.csv", rows)
    run()
    write("in/other.csv", rows := [row | ({"nip": nip(2)} if "nip" in row else {"estimate": 8}) for row in rows])
    assert "lack" not in needs(run())
    write("in/other.csv", rows[:1])
    assert stopped("1 row", 4)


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
