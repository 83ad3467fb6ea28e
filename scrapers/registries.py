"""Asking REGON or the VAT list whose a NIP is."""

import json
import time
from collections import deque
from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any, Protocol
from xml.etree.ElementTree import Element

from linkage.messages import _
from linkage.text.identifiers import valid_nip, valid_regon
from scrapers.errors import LayoutError, ScrapeError
from scrapers.fetcher import Fetcher, Reply
from scrapers.records import RegisteredFirm, dig, items, text
from scrapers.soap import fault_of, leaf, named, open_reply, parse_xml, tag, value_of

_PUBLIC, _COMMON = "http://CIS/BIR/PUBL/2014/07", "http://CIS/BIR/2014/07"
_SPACES = 'xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:a="http://www.w3.org/2005/08/addressing"'
_DAYS_LIMIT, _REPEAT, _UPDATING = "WL-191", "WL-195", "WL-196"
_BAD_NUMBER = ("WL-113", "WL-114", "WL-115")  # The only errors of an entry that asking again cannot mend.
_REGON_FIELDS = (
    "Nip", "Regon", "Typ", "DataZakonczeniaDzialalnosci", "Wojewodztwo", "Miejscowosc", "Ulica", "NrNieruchomosci",
    "KodPocztowy",
)  # fmt: skip
_NOT_FOUND, _SESSION_OVER = "4", ("7", "")


class Registry(Protocol):
    batch: int
    unanswered: set[str]  # The NIPs of the last call of which it could not say whether it has them.

    def firms(self, nips: Sequence[str]) -> list[RegisteredFirm]: ...


def _checked(nips: Sequence[str]) -> list[str]:
    # REGON cuts an overlong number short and answers for that.
    if not all(valid_nip(nip) == nip for nip in nips):
        raise ValueError("only valid NIPs may be asked about")
    return list(nips)


class Regon:
    batch = 20
    # It allows 3 calls a second, 120 NIPs a minute and 6,000 an hour. This pace keeps all three, even across runs.
    CALLS_A_SECOND, NIPS_A_MINUTE, MINUTE = 3, 100, 60.0

    def __init__(self, fetcher: Fetcher, url: str, key: str) -> None:
        self.fetcher, self.url, self._key, self._session = fetcher, url, key, ""
        self.unanswered, self._calls, self._counted = set[str](), deque[float](), deque[float]()

    def _keep_to_limits(self, cost: int) -> None:
        windows = (self._calls, 1, self.CALLS_A_SECOND, 1.0), (self._counted, cost, self.NIPS_A_MINUTE, self.MINUTE)
        for times, count, most, seconds in windows:
            while len(times) + count > most:
                time.sleep(max(0.0, times.popleft() + seconds - time.monotonic()))
        self._calls.append(now := time.monotonic())
        self._counted.extend([now] * cost)

    def _call(self, operation: str, *arguments: str, cost: int = 1) -> str:
        self.fetcher.spend = partial(self._keep_to_limits, cost)
        space, port = (_COMMON, "IUslugaBIR") if operation == "GetValue" else (_PUBLIC, "IUslugaBIRzewnPubl")
        header = tag("s:Header", leaf("a:To", self.url), leaf("a:Action", f"{space}/{port}/{operation}"))
        body = tag(
            "s:Body", tag(f"n:{operation}", *arguments, attributes=f'xmlns:n="{space}" xmlns:d="{space}/DataContract"')
        )
        headers = {"Content-Type": "application/soap+xml; charset=utf-8"} | (
            {"sid": self._session} if self._session else {}
        )
        root, _parts = open_reply(
            self.fetcher.post(self.url, tag("s:Envelope", header, body, attributes=_SPACES).encode(), headers)
        )
        if fault := fault_of(root, self._key):
            raise ScrapeError("REGON reports a fault: {fault}", fault=fault)
        if (result := value_of(root, f"{operation}Result")) is None:
            raise LayoutError("it has no result")
        return result

    def _log_in(self) -> None:
        self._session = ""
        self._session = self._call("Zaloguj", leaf("n:pKluczUzytkownika", self._key))
        if not self._session:
            raise ScrapeError("REGON does not accept the key. Check WAKAT_REGON_KEY.")

    def firms(self, nips: Sequence[str]) -> list[RegisteredFirm]:
        question = tag("n:pParametryWyszukiwania", leaf("d:Nipy", ",".join(_checked(nips))))
        for is_retry in (False, True):
            if is_retry or not self._session:
                self._log_in()
            if result := self._call("DaneSzukajPodmioty", question, cost=len(nips)):
                return [
                    firm for row in named(parse_xml(result), "dane") if (firm := _regon_row(row)) and firm.nip in nips
                ]
            code = self._call("GetValue", leaf("n:pNazwaParametru", "KomunikatKod"))
            if code == _NOT_FOUND:
                return []
            if code not in _SESSION_OVER:
                break
        raise ScrapeError(
            "REGON gave no result, with the code {code}. Try again later.", code=code[:10] or _("of an ended session")
        )


def _regon_row(row: Element) -> RegisteredFirm | None:
    code = value_of(row, "ErrorCode")
    if code == _NOT_FOUND:
        return None
    if code or not (name := value_of(row, "Nazwa")):
        raise LayoutError(_("it has the error code {code}", code=code[:10]) if code else _("a row of it has no name"))
    nip, regon, kind, ended, *place = (value_of(row, field) or "" for field in _REGON_FIELDS)
    form = "osoba fizyczna" if kind.endswith("F") else ""
    firm = RegisteredFirm(nip, valid_regon(regon), name, legal_form=form, ended=ended[:10], is_local_unit="L" in kind)
    province, town, street, house_number, postcode = place
    return firm._replace(province=province, town=town, street=street, house_number=house_number, postcode=postcode)


def _json(reply: Reply) -> Any:
    try:
        return json.loads(reply.body)
    except (ValueError, RecursionError):
        return None


class VatList:
    batch = 30
    CALLS_A_DAY = 100

    def __init__(self, fetcher: Fetcher, url: str, today: date) -> None:
        self.fetcher, self.url, self.today = fetcher, url.rstrip("/"), today
        self.unanswered: set[str] = set()

    def firms(self, nips: Sequence[str]) -> list[RegisteredFirm]:
        address = f"{self.url}/api/search/nips/{','.join(_checked(nips))}?date={self.today}"
        for attempt in range(self.fetcher.policy.retries + 1):
            reply = self.fetcher.ask(address, lambda reply: bool(dig(_json(reply), "code")))
            answer = _json(reply)
            code = text(dig(answer, "code"))[:20]
            may_pass = code in (_REPEAT, _UPDATING) or (reply.status >= 500 and code != _DAYS_LIMIT)
            if not may_pass:
                break
            self.fetcher.hold_off(self.fetcher.policy.delay * 2 ** (attempt + 1))
        said = f"{code}: {' '.join(text(dig(answer, 'message')).split())[:200].rstrip('.')}"
        if code == _DAYS_LIMIT:
            raise ScrapeError("The VAT list's limit for today is used up ({said}). Run this again tomorrow.", said=said)
        if code == _UPDATING:
            raise ScrapeError("The VAT list is being updated ({said}). Run this again in an hour or so.", said=said)
        if code:
            raise ScrapeError("The VAT list answers with an error ({said}). Try again later.", said=said)
        entries = dig(answer, "result", "entries")
        if not isinstance(entries, list):
            raise LayoutError("it has no list of entries")
        failed = (
            entry for entry in entries if dig(entry, "error") and text(dig(entry, "error", "code")) not in _BAD_NUMBER
        )
        self.unanswered = {text(dig(each, "identifier")) for each in failed}
        subjects = [subject for entry in entries for subject in items(dig(entry, "subjects"))]
        firms = [
            RegisteredFirm(
                text(dig(subject, "nip")),
                valid_regon(text(dig(subject, "regon"))),
                text(dig(subject, "name")),
                address=text(dig(subject, "workingAddress")) or text(dig(subject, "residenceAddress")),
                krs=text(dig(subject, "krs")),
            )
            for subject in subjects
        ]
        return [firm for firm in firms if firm.nip in nips and firm.name]
