"""The ministry's web service, which gives all the offers that are active today."""

import base64
import binascii
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element

from linkage.messages import _
from scrapers.errors import LayoutError, ScrapeError
from scrapers.fetcher import Fetcher
from scrapers.soap import fault_of, leaf, open_reply, tag, value_of

CALLS_A_NIGHT = 20
LARGEST_REPLY = 256 << 20
_OPENS, CLOSES = 17, 7
_SUCCESS, _NO_DATA = "Poprawny", "Brak danych"
_FAILURES = {
    "Usługa niedostępna": _("the service is closed. It is open from 17:00 to 07:00, Polish time"),
    "Przekroczono limit wywołań usługi": _(
        "tonight's {calls_a_night} calls are used up. Run this again tomorrow", calls_a_night=CALLS_A_NIGHT
    ),
    "Niepoprawna autoryzacja": _(
        "it does not know the partner name. Check WAKAT_CBOP_PARTNER, and that you call from the IP "
        "address that you declared"
    ),
}
_ACTION = "http://oferty.praca.gov.pl/oferta/Dane"
_SPACES = 'xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:o="http://oferty.praca.gov.pl/oferta"'


def is_open(in_poland: datetime) -> bool:
    return not CLOSES <= in_poland.hour < _OPENS


def snapshot_day(in_poland: datetime) -> date:
    """The day whose 16:00 the offers are from, which also names the night."""
    return (in_poland - timedelta(hours=16)).date()


def fetch_offers(fetcher: Fetcher, url: str, partner: str, scope: str) -> bytes | None:
    """The zip, or None if there are no offers. `scope` is a province's two digits, an office's five, or "" for all."""
    criterion = leaf({0: "Wszystkie", 2: "Wojewodztwo", 5: "Jednostka"}[len(scope)], scope or "true")
    question = tag("o:Dane", tag("pytanie", leaf("Partner", partner), tag("Kryterium", criterion)))
    envelope = tag("s:Envelope", tag("s:Body", question), attributes=_SPACES).encode()
    root, parts = open_reply(
        fetcher.post(url, envelope, {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": _ACTION})
    )
    if fault := fault_of(root, partner):
        raise ScrapeError("CBOP reports a fault: {fault}", fault=fault)
    # Clients differ on the reply's element names, so the known statuses and the data are told by their content.
    texts = {(element.text or "").strip().rstrip(".") for element in root.iter() if len(element.text or "") < 100}
    for status, meaning in _FAILURES.items():
        if status in texts:
            raise ScrapeError('CBOP answers "{status}": {meaning}.', status=status, meaning=meaning)
    if _NO_DATA in texts:
        return None
    data = next((part for part in [*parts, *_decoded(root)] if part.startswith(b"PK")), None)
    if _SUCCESS not in texts and (unknown := value_of(root, "Status") or value_of(root, "status")):
        shown = " ".join(unknown.replace(partner, "(hidden)").split())[:200]
        raise ScrapeError(
            'CBOP answers "{shown}", which is no status that wakat knows. Ask the ministry what it means.', shown=shown
        )
    if _SUCCESS not in texts or data is None:
        raise LayoutError(_("it has no zip of offers") if _SUCCESS in texts else _("it has no status that wakat knows"))
    return data


def _decoded(root: Element) -> list[bytes]:
    try:
        return [
            base64.b64decode(element.text or "")
            for element in root.iter()
            if (element.text or "").lstrip().startswith("UEs")
        ]
    except (binascii.Error, ValueError):
        raise LayoutError("its zip is cut off") from None
