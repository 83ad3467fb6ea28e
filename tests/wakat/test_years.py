"""Random years of an office's work, against a plain model of what each quarter should list."""

import json
import shutil
import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from linkage.errors import UserError
from review import log
from tests.sites.world import offer
from tests.support import Shell, ad, close_past_the_gate, entity, nip, regon, reviewer, scaled, write
from wakat.workspace.database import open_workspace

NAMES = ["Kreskopol S.A.", "Zawimex S.A.", "Tergolin S.A.", "Workolux S.A."]
ENDS = {"2018Q1": "2018-03-31", "2018Q2": "2018-06-30"}
RUNS = {"2018Q1": {}, "2018Q2": {"published": "2018-06-20", "expires": "2018-07-20"}}
FIRMS, PERIODS = st.sampled_from(range(len(NAMES))), st.sampled_from(list(ENDS))
BRAND = "Migotka"  # It is like no entity, so only a decision links it.


class Years(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.shell = Path(tempfile.mkdtemp()), Shell()
        self.facts = {}  # By the number of the import in force.
        self.choices, self.logged, self.closed = [], [], {}

    def teardown(self):
        self.check()
        shutil.rmtree(self.folder)

    def at(self, *arguments):
        return "--db", self.folder / "wakat.db", *arguments

    def add(self, kind, file, fact, *flags):
        before = len(self.shell.table(*self.at("export", "imports"))) if self.facts else 0
        self.shell(*self.at("import", kind, file, *flags))
        if (number := len(self.shell.table(*self.at("export", "imports")))) > before:
            self.facts[number] = kind, fact

    def of(self, kind):
        return [fact for own, fact in self.facts.values() if own == kind]

    def register(self, period):
        starts = dict(self.of("register"))
        return starts[max(start for start in starts if start <= period)]

    def expected(self, period):
        rows = {key: firm for table in self.of("pracuj") for key, firm in table.items()}
        pracuj = {firm for (_, run), firm in rows.items() if run == period} | set(self.choices[-1:])
        days = {}
        for day, firms in self.of("cbop"):
            days.setdefault(day, set()).update(firms)
        # An offer is open if it was seen on the last day, or else on the days around it as far as there are any.
        earlier, later = ([days[d] for d in sorted(days) if (d <= ENDS[period]) == side] for side in (True, False))
        cbop = days[ENDS[period]] if ENDS[period] in days else set().union(*earlier, *later)
        if earlier and ENDS[period] not in days:
            cbop = {
                f
                for f in cbop
                if not any(f in each for each in earlier) or all(f in e for e in earlier[-1:] + later[:1])
            }
        cbop = cbop if period == "2018Q1" else set()
        return {regon(f): [str(int(f in cbop)), str(int(f in pracuj))] for f in (cbop | pracuj) & self.register(period)}

    @initialize()
    def start(self):
        self.edition("", set(range(len(NAMES))))
        rows = [ad(f"brand{period}", BRAND, **dates) for period, dates in RUNS.items()]
        self.add("pracuj", write(self.folder / "brand.csv", rows), {})
        self.shell(*self.at("link"))

    @rule(start=st.sampled_from(["", "2018Q2"]), firms=st.sets(FIRMS, min_size=2))
    def edition(self, start, firms):
        file = write(self.folder / "register.csv", [entity(each, NAMES[each]) for each in firms])
        self.add("register", file, (start, firms), *["--from", start] * bool(start))

    @rule(rows=st.dictionaries(st.tuples(st.integers(1, 2), PERIODS), FIRMS, min_size=1))
    def table(self, rows):
        ads = [ad(number, NAMES[firm], **RUNS[period]) for (number, period), firm in rows.items()]
        self.add("pracuj", write(self.folder / "ads.csv", ads), rows)

    @rule(
        day=st.sampled_from(["2018-03-25", "2018-03-29", "2018-03-31", "2018-04-03"]), firms=st.sets(FIRMS, min_size=1)
    )
    def snapshot(self, day, firms):
        (file := self.folder / f"{day}.json").write_text(json.dumps([[offer(f, NAMES[f], nip(f)) for f in firms]]))
        self.add("cbop", file, (day, firms))

    @precondition(lambda self: len(self.facts) > 2)
    @rule(data=st.data())
    def withdraw(self, data):
        self.shell(*self.at("withdraw", number := data.draw(st.sampled_from(list(self.facts)[2:]))))
        del self.facts[number]
        self.check()

    @rule(firm=FIRMS, undo=st.booleans())
    def decide(self, firm, undo):
        self.shell(*self.at("link"))
        with open_workspace(self.folder / "wakat.db") as db:
            clerk = reviewer(db)
            if undo:
                assert bool(clerk.undo()) == bool(self.choices)
                del self.choices[-1:]
            else:
                link = min(clerk.workspace.links_of([("pracuj", BRAND.lower())]), key=lambda each: each.served)
                clerk.open(link.id)
                if clerk.link.conflict or not (found := clerk.workspace.find_entity(link.edition, regon(firm), "")):
                    return
                clerk.decide("accept", clerk.workspace.entity(found))
                self.choices.append(firm)
            assert log.read(db)[: len(self.logged)] == self.logged
            self.logged = log.read(db)

    @rule(period=PERIODS)
    def close(self, period):
        self.shell(*self.at("link"))
        try:
            close_past_the_gate(period, self.folder / "wakat.db")
            self.closed[period] = self.shown(period)
        except UserError:
            assert not self.expected(period)

    def shown(self, period):
        views = (("estimate", "--json"), ("export", "entities"))
        return [self.shell(*self.at(*view, "--quarter", period)).out for view in views]

    @rule()
    def check(self):
        if not self.facts:
            return
        assert {period: self.shown(period) for period in self.closed} == self.closed
        self.shell(*self.at("link"))
        live = self.shell.table(*self.at("export", "entities", "--live")).set_index("regon")
        for period in ENDS:
            own = live[live["period"] == period][["in_cbop", "in_pracuj"]]
            assert dict(zip(own.index, own.to_numpy().tolist(), strict=True)) == self.expected(period)
        assert self.shell.table(*self.at("export", "decisions"))["decision_id"].tolist() == [e.uid for e in self.logged]


TestYears = Years.TestCase
TestYears.settings = settings(max_examples=scaled(5), stateful_step_count=14)
