"""Every outside service as one site, each behaving as its manual says."""

import base64
import io
import json
import zipfile
from dataclasses import dataclass, field
from html import escape
from xml.etree.ElementTree import fromstring

from tests.sites import pracuj
from tests.sites.server import Response

ADDRESSES = {"PRACUJ": "", "ARCHIVE": "", "PROFILES": "", "CBOP": "/oferta", "REGON": "/bir", "VAT": "", "SEARXNG": ""}
PARTNER, KEY, CONTACT = "urzad&<partner>", "secret-key-1234", "Kontaktowska"
_PUBLIC = "{http://CIS/BIR/PUBL/2014/07}"


def offer(number, employer, nip, **more):
    return {
        "hash": f"h{number}",
        "typOferty": "OFERTA_PRACY",
        "statusOferty": "A",
        "czyWazna": True,
        "zagranicznaEures": False,
        "danePracodawcy": {"pracodawca": employer, "nip": nip, "regon": None, "kraj": "Polska", "osoba": CONTACT},
        "warunkiPracyIPlacy": {
            "stanowisko": "Spawacz",
            "zakresObowiazkow": f"Spawanie. CV: {CONTACT}@firma.example",
            "rodzajZatrudnienia": "Umowa o pracę na okres próbny",
            "miejscowosc": "Radom",
            "wojewodztwo": "mazowieckie",
            "kraj": "Polska",
        },
        "pozostaleDane": {"lWolnychMiejsc": 2, "dataPrzyjZglosz": "20.03.2018", "ofertaWaznaDo": "19.04.2018"},
    } | more


def zipped(*parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, part in enumerate(parts):
            archive.writestr(f"oferty_{number}.json", part if isinstance(part, bytes) else json.dumps(part))
    return data.getvalue()


def multipart(content, *attachments):
    envelope = f'<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body>{content}</s:Body></s:Envelope>'
    head = b"\r\n--uuid:1+id=2\r\nContent-Type: %s\r\nContent-Transfer-Encoding: binary\r\n\r\n"
    parts = [
        head % b"application/xop+xml" + envelope.encode(),
        *(head % b"application/octet-stream" + a for a in attachments),
    ]
    kind = 'multipart/related; type="application/xop+xml"; boundary="uuid:1+id=2"'
    return Response(b"".join(parts) + b"\r\n--uuid:1+id=2--\r\n", headers={"Content-Type": kind})


@dataclass
class World:
    live: list = field(default_factory=list)
    archived: list = field(default_factory=list)
    profiles: dict = field(default_factory=dict)
    offers: list = field(default_factory=list)
    results: dict = field(default_factory=dict)  # The texts found for a query that starts with the key.
    firms: dict = field(default_factory=dict)  # By NIP: REGON and name.
    details: dict = field(default_factory=dict)  # By NIP: further fields of REGON's row.
    robots: str = "User-agent: *\nDisallow: /konto\n"
    cbop_status: str = "Poprawny"
    in_base64: bool = False
    sessions: int = 0
    page_size: int = 3
    is_dated: bool = False  # Whether the listing gives the dates of publication.

    def paths(self, part):
        return [request.path for request in self.requests if part in request.path]

    def answer(self, request):
        routes = {"/praca": self.listing, "/archive/offers": self.archive, "/oferta": self.cbop, "/bir": self.regon}
        routes |= {"/search": self.searxng, "/szukaj": self.result_page, "/robots.txt": lambda _: Response(self.robots)}
        last = request.path.rpartition("/")[2]
        if request.path.startswith("/company/"):
            return Response(pracuj.profile_page(self.profiles.get(int(last))))
        if request.path.startswith("/api/search/nips/"):
            return self.vat(last.split(","), request)
        for ad in self.live + self.archived if ",oferta," in request.path else ():
            if pracuj.address(ad) == request.path:
                return Response(pracuj.ad_page(ad))
        return routes.get(request.path, lambda _: Response("Nie ma", 404))(request)

    def listing(self, request):
        start = (int(request.query["pn"]) - 1) * self.page_size
        return Response(
            pracuj.listing_page(self.url, self.live[start : start + self.page_size], len(self.live), self.is_dated)
        )

    def archive(self, request):
        month, stop = (
            f"{request.query['Year']}-{request.query['Month']:0>2}",
            int(request.query["PageNumber"]) * self.page_size,
        )
        ads = [ad for ad in self.archived if ad["published"].startswith(month)]
        return Response(pracuj.archive_page(self.url, ads[stop - self.page_size : stop], stop < len(ads)))

    def cbop(self, request):
        question = fromstring(request.body).find("*/{http://oferty.praca.gov.pl/oferta}Dane/pytanie")
        assert len(question.find("Kryterium")) == 1 and request.headers["Content-Type"].startswith("text/xml")
        assert request.headers["SOAPAction"] == "http://oferty.praca.gov.pl/oferta/Dane"
        status = self.cbop_status if question.findtext("Partner") == PARTNER else "Niepoprawna autoryzacja"
        data = zipped(self.offers[:2], self.offers[2:]) * (status == "Poprawny")
        if self.in_base64:
            return Response(
                f"<Envelope><Status>{status}</Status><Plik>{base64.encodebytes(data).decode()}</Plik></Envelope>"
            )
        return multipart(f"<odpowiedz><status>{status}</status></odpowiedz>", *[data] * bool(data))

    def regon(self, request):
        envelope = fromstring(request.body)
        (call,) = envelope.find("{http://www.w3.org/2003/05/soap-envelope}Body")
        name = call.tag.partition("}")[2]
        assert envelope.findtext("*/{http://www.w3.org/2005/08/addressing}Action").endswith(f"/{name}")
        is_live = request.headers["sid"] == f"sid{self.sessions}"
        if call.tag == f"{_PUBLIC}Zaloguj":
            self.sessions += 1
            result = f"sid{self.sessions}" * (call.findtext(f"{_PUBLIC}pKluczUzytkownika") == KEY)
        elif call.tag == "{http://CIS/BIR/2014/07}GetValue":
            result = "4" if is_live else "7"
        else:
            nips = call.findtext("*/{http://CIS/BIR/PUBL/2014/07/DataContract}Nipy").split(",")
            assert len(nips) <= 20
            firms = [
                {"Regon": self.firms[nip][0], "Nip": nip, "Nazwa": self.firms[nip][1]} | self.details.get(nip, {})
                for nip in nips
                if nip in self.firms
            ]
            rows = "".join(
                "<dane>" + "".join(f"<{key}>{escape(value)}</{key}>" for key, value in firm.items()) + "</dane>"
                for firm in firms
            )
            result = escape(f"<root>{rows or '<dane><ErrorCode>4</ErrorCode></dane>'}</root>") * is_live
        return multipart(f"<{name}Response><{name}Result>{result}</{name}Result></{name}Response>")

    def vat(self, nips, request):
        assert len(nips) <= 30 and "date" in request.query
        subjects = {nip: [{"nip": nip, "regon": regon, "name": name}] for nip, (regon, name) in self.firms.items()}
        entries = [{"identifier": nip, "subjects": subjects.get(nip, [])} for nip in nips]
        return Response(json.dumps({"result": {"entries": entries}}))

    def _found(self, request):
        texts = [
            text for start, texts in self.results.items() if request.query["q"].startswith(start) for text in texts
        ]
        return [(f"https://katalog.example/{number}", text) for number, text in enumerate(texts)]

    def searxng(self, request):
        return Response(
            json.dumps(
                {"results": [{"url": url, "title": "Firma", "content": text} for url, text in self._found(request)]}
            )
        )

    def result_page(self, request):
        """Built by a script, so that only a browser sees the results."""
        rows = "".join(f'<li><a href="{url}">Firma</a><p>{escape(text)}</p></li>' for url, text in self._found(request))
        return Response(
            f"<body>Wyniki<ul></ul><script>document.querySelector('ul').innerHTML = {json.dumps(rows)}</script>"
        )
