"""Decisions made elsewhere: a filled-in queue, another workspace's log, or a list of answers."""

import re
from collections import defaultdict
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from estimation.lists import side_of, with_papers_lists
from estimation.quarters import parse_quarter, quarter_label
from linkage.active_period import FOREVER
from linkage.deciding.conflicts import Conflict
from linkage.errors import AmbiguousError, RowError
from linkage.evidence.records import EVERYWHERE
from linkage.messages import _, counted
from linkage.names.parts import clean_names
from linkage.text.dates import WARSAW, parse_date
from linkage.text.identifiers import read_identifiers
from review import log
from review.effective_decisions import effective_in, may_overrule, overrules
from review.log import ABSENT, ACCEPT, FINAL, NOTE, REJECT, SHEET, WAYS, Decision, EditionPeriod
from review.records import Link
from review.resolution import resolve
from wakat.files.cells.values import UNKNOWN_PROVINCE
from wakat.files.columns import layouts
from wakat.files.options import ReadOptions
from wakat.files.read_report import ImportResult
from wakat.files.reader import Table
from wakat.reviewing.review_store import SqliteReviewStore
from wakat.workspace.ads import source_totals
from wakat.workspace.database import Connection, transaction
from wakat.workspace.employers import named_employers, provinces_of, stable_id
from wakat.workspace.imports import record_if_new
from wakat.workspace.links import of_employers
from wakat.workspace.register.editions import editions, serving
from wakat.workspace.register.entities import entity_of, find_entity
from wakat.workspace.settings import note_new_facts

_NAMED = 10


def province_label(province: str) -> str:
    return {EVERYWHERE: "", "": UNKNOWN_PROVINCE}.get(province, province)


def offered_code(regon: str, nip: str) -> str:
    """What a sheet's row was filled in with. The letter keeps a spreadsheet from taking it for a number."""
    return f"r{regon} n{nip}"


def decisions_table(db: Connection) -> pd.DataFrame:
    table = pd.DataFrame(log.read(db), columns=Decision._fields, dtype=object)
    table = table.rename(columns={"uid": "decision_id", "employer": "employer_key", "name": "employer"}).assign(
        province=table["province"].map(province_label),
        since=[quarter_label(each) if each else "" for each in table["since"]],
    )
    return table[[column.name for column in layouts.DECISIONS.columns if column.name in table]]


def import_decisions(db: Connection, path: Path, clerk: str, options: ReadOptions) -> ImportResult:
    """Rows with neither a verdict nor a note are passed over, so a queue can come back half filled."""
    table, result = Table(path, layouts.DECISIONS, options), ImportResult()
    rows = table.read()
    result.warnings += _of_changes_without_verdict(rows[rows["verdict"] == ""])
    rows["verdict"] = rows["verdict"].mask((rows["verdict"] == "") & (rows["note"] != ""), NOTE)
    rows = rows[rows["verdict"] != ""].assign(cleaned=lambda rows: clean_names(rows["employer"]))
    table.read_report.rows = len(rows) + table.read_report.lost
    with transaction(db):
        reader, decisions = _DecisionReader(db, clerk, options.month_first, "edition" in table.positions), []
        logged = set(rows["decision_id"])
        for row in rows.itertuples():
            try:
                decisions.append(reader.decision(row))
            except ValueError as error:
                table.read_report.lose(row.Index, str(error))
            except AmbiguousError as error:
                raise RowError(path, row.Index, "{error}.", error=error) from None
        table.read_report.check()
        result.add(table.read_report)
        new = [decision for decision in decisions if decision.uid in logged]
        for own_decisions in log.by_employer(decision for decision in decisions if decision.uid not in logged).values():
            new += _news(db, own_decisions)
        before = _disputes(db, new)
        result.new = log.append(db, new) if new else 0
        result.warnings += _of_disputes([link for key, link in _disputes(db, new).items() if key not in before])
        record_if_new(db, "decisions", table.read_report, options, is_new=result.new > 0)
        if waiting := sum(not reader.has_link(decision) for decision in decisions):
            result.warnings.append(
                _(
                    "Decisions that fit no link yet: {waiting:,}. They apply once their ads are in and after: wakat "
                    "link",
                    waiting=waiting,
                )
            )
            if result.new:
                note_new_facts(db)
    return result


def _of_changes_without_verdict(rows: pd.DataFrame) -> list[str]:
    """A clerk who types another entity's number has made a decision, and forgotten only to say which."""

    def is_changed(row: Any) -> bool:
        numbers = read_identifiers(row.nip, row.regon)
        typed = {f"{mark}{number}" for mark, number in zip("nr", numbers, strict=True) if number}
        return bool(row.offered and typed - {*row.offered.split()})

    return [
        _(
            "Row {row}: the REGON or NIP was changed, but with no verdict nothing is decided of {name}.",
            row=row.Index,
            name=row.employer,
        )
        for row in rows.itertuples()
        if is_changed(row)
    ]


def _disputes(db: Connection, decisions: list[Decision]) -> dict[tuple[str, str], Link]:
    links = (
        resolve(SqliteReviewStore(db), link)
        for link in of_employers(db, {(decision.source, decision.employer) for decision in decisions})
    )
    return {(link.source, link.employer): link for link in links if link.conflict == Conflict.DISAGREEMENT}


def _of_disputes(links: list[Link]) -> list[str]:
    if not links:
        return []
    heading = _(
        "This contradicts another clerk on {employers}, now unlinked until a third decides: wakat review --only "
        "conflicts",
        employers=counted(len(links), "employer", "employers"),
    )
    named = sorted(
        f"  {link.name} ({', '.join(sorted({decision.clerk for decision in link.effective_decisions}))})"
        for link in links
    )
    return [heading, *named[:_NAMED], *(["  …"] if len(named) > _NAMED else [])]


def _news(db: Connection, sheet: list[Decision]) -> list[Decision]:
    """Of one employer's rows, those to append. A row that came before counts again if it has been overruled since."""
    known = log.of_employer(db, sheet[0].source, sheet[0].employer)
    uids = {decision.uid for decision in known}
    again = [decision._replace(uid=log.new_uid()) if decision.uid in uids else decision for decision in sheet]

    def outcome(decisions: list[Decision]) -> list[set[tuple[str, ...]]]:
        decisions = sorted(decisions, key=lambda decision: decision.decided_at)
        served = [edition.served for edition in editions(db)] or [EditionPeriod(0, FOREVER, "")]
        return [
            {
                (decision.province, decision.verdict, decision.regon, decision.nip)
                for decision in effective_in(decisions, period, lambda _: True)
            }
            for period in served
        ]

    fresh = [decision for decision in sheet if decision.uid not in uids]
    if outcome(known + fresh) == outcome(known + again):
        return fresh
    return [decision for decision in again if decision.verdict != NOTE or decision in fresh]


class _DecisionReader:
    def __init__(self, db: Connection, clerk: str, month_first: bool, has_editions: bool) -> None:
        self.month_first, self.has_editions = month_first, has_editions
        self.db, self.clerk, self.now, self.editions = db, clerk, log.now(), editions(db)
        self.lists = with_papers_lists(source_totals(db))

    @cached_property
    def keys(self) -> dict[tuple[str, str], set[str]]:
        """The employers that go by each cleaned name."""
        rows = named_employers(self.db)
        keys_by_name = defaultdict(set)
        for (source, _name, key), cleaned in zip(rows, clean_names([row.name for row in rows]), strict=True):
            keys_by_name[side_of(source), cleaned].add(key)
        for (
            source,
            cleaned,
        ), keys in keys_by_name.items():  # Another board's name may have joined a company id of Pracuj's.
            if len(keys) > 1 and cleaned in keys and not self._link_provinces(source, cleaned):
                keys.remove(cleaned)
        return keys_by_name

    def _link_provinces(self, source: str, key: str) -> set[str]:
        return {link.province for link in of_employers(self.db, [(source, key)])}

    def has_link(self, decision: Decision) -> bool:
        provinces = self._link_provinces(decision.source, decision.employer)
        return decision.province in provinces or bool(provinces and decision.province == EVERYWHERE)

    def decision(self, row: Any) -> Decision:
        if row.source and row.source not in self.lists:
            raise ValueError(
                _('"{text}" is not one of the lists: {list}', text=row.source[:40], list=", ".join(self.lists))
            )
        source = side_of(row.source)
        key = row.employer_key or self._key(source, row.cleaned)
        province = {"": EVERYWHERE, UNKNOWN_PROVINCE: ""}.get(row.province, row.province)
        # People give the province of an ad without meaning to decide that province apart.
        if not row.employer_key and self._link_provinces(source, key) == {EVERYWHERE}:
            province = EVERYWHERE if provinces_of(self.db, source, key) <= {province, ""} else province
        regon, nip = self._identifiers(row) if row.verdict in (ACCEPT, REJECT) else ("", "")
        clerk = row.clerk or self.clerk
        since = parse_quarter(row.since) if row.since else 0
        when = _moment(row.decided_at, self.month_first) if row.decided_at else ""
        links = [
            resolve(SqliteReviewStore(self.db), link)
            for link in of_employers(self.db, [(source, key)])
            if province in (link.province, EVERYWHERE)
        ]
        edition = self._edition(row, links, regon, nip)
        said = (source, key, province, row.verdict, regon, nip, clerk, when, row.note)
        uid = row.decision_id or f"d{stable_id(*said, *([edition] if row.verdict == ABSENT else [])):x}"
        decision = Decision(
            uid, source, key, province, row.employer, row.verdict, regon, nip, clerk, when or self.now, row.note,
            row.replaces, since, edition, (row.via if row.via in WAYS else "") if row.decision_id else SHEET,
        )  # fmt: skip
        return decision if row.decision_id else decision._replace(replaces=self._replaced(decision, links))

    def _edition(self, row: Any, links: list[Link], regon: str, nip: str) -> str:
        """The one that the row names, or else the one in which the clerk would have been asked."""
        if re.fullmatch(r"(?:(?:first|\d{4}Q[1-4])-\w{8} ?)+", row.edition):
            return str(row.edition)
        if row.decision_id and not row.edition:  # In a log of format 1, every decision spoke of all editions.
            return "" if self.has_editions else " ".join(edition.label for edition in self.editions)
        if row.edition or row.since:
            named = serving(self.db, parse_quarter(row.edition or row.since))
            return named.label if named else ""
        having = [edition.label for edition in self.editions if find_entity(self.db, edition.id, regon, nip)]
        labels = having or [edition.label for edition in self.editions]
        asked = sorted((link.is_open, link.served) for link in links if link.served.label in labels)
        return asked[-1][1].label if asked else "".join(labels[-1:])

    def _replaced(self, decision: Decision, links: list[Link]) -> str:
        """Of what stood when the queue was exported, that which the verdict overrules."""
        stood = [each for uid in decision.replaces.split() for each in log.with_uid(self.db, uid)]
        unknown = set(decision.replaces.split()) - {each.uid for each in stood}
        if not decision.replaces and decision.verdict in FINAL and not log.with_uid(self.db, decision.uid):
            disputed = [
                link for link in links if link.conflict == Conflict.DISAGREEMENT and link.served.was_seen_by(decision)
            ]
            stood = [decision for link in disputed for decision in link.effective_decisions]
        stood = may_overrule(decision.clerk, stood, any(link.awaits_arbiter(decision.clerk) for link in links))
        overruled = {each.uid for each in stood if overrules(decision, each)}
        return "" if decision.verdict == NOTE else " ".join(sorted(overruled | unknown))

    def _key(self, source: str, cleaned: str) -> str:
        if not cleaned:
            raise ValueError(_("it names no employer"))
        keys = self.keys.get((source, cleaned), {cleaned})
        if cleaned not in keys and len(keys) > 1:
            raise ValueError(
                _("{count} employers have this name. Add employer_key, as in: wakat export queue", count=len(keys))
            )
        return cleaned if cleaned in keys else min(keys)

    def _identifiers(self, row: Any) -> tuple[str, str]:
        valid = read_identifiers(row.nip, row.regon)
        regon, nip = valid.regon or row.regon.zfill(9 * bool(row.regon)), valid.nip or row.nip.zfill(10 * bool(row.nip))
        for edition in reversed(self.editions):
            by_regon, by_nip = find_entity(self.db, edition.id, regon, ""), find_entity(self.db, edition.id, "", nip)
            if by_regon and by_nip and by_regon != by_nip and not row.decision_id:
                raise ValueError(_("its REGON and its NIP are those of two entities. Clear the wrong one"))
            if (entity := by_regon or by_nip) and not row.decision_id:
                entity_row = entity_of(self.db, entity)
                return entity_row.regon, entity_row.nip
        if row.decision_id and (regon or nip):
            return regon, nip
        if not any(valid):
            raise ValueError(_("to {verdict} an entity it needs a valid REGON or NIP", verdict=row.verdict))
        return valid.regon, valid.nip


def _moment(text: str, month_first: bool) -> str:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = datetime.combine(parse_date(text, month_first), datetime.min.time())
    return (moment if moment.tzinfo else moment.replace(tzinfo=WARSAW)).astimezone(UTC).isoformat(timespec="seconds")
