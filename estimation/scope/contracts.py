"""Telling a job from an internship or a civil-law contract, by an ad's fields or else by its words in context."""

import re
from functools import lru_cache

from linkage.text.cleaning import fold

INTERNSHIP, NO_EMPLOYMENT = "internship", "no employment contract"

_TRAINEE = re.compile(
    r"\b(?:stazyst\w+|praktykan\w+|wolontariusz\w*|wolontariat$|intern|interns|internships?|traineeship|trainee"
    r"|volunteer|staz(?! pracy)(?:u|e|ow[ya])?|praktyki|praktyka (?:absolw|stud|zawod|letn|wakac|w )\w*|praktyka$)\b"
)
_OVER_TRAINEES = re.compile(
    r"\b(?:opiekun|koordynator|kierownik|ds|dobre|dobrych|dobrej|management|graduate)\w*\b.*"
    r"\b(?:staz|prakty|wolont|trainee)|\bprakty\w+ (?:lekar|prawn|podatk|stomat)|\b(?:lekarz|nauczyciel) stazyst"
)
# An internship that the candidate has behind them, or years of service.
_BEHIND = re.compile(
    r"\b(?:po|bez|ze?|wymagan\w+|min|minimum|\d+ (?:lat\w*|letni\w*))(?: (?:odby|ukoncz|zakoncz|zalicz)\w+)?"
    r" (?:staz(?:u|em)?|praktyce|praktyk(?:ach|i)?)\b|\b(?:odbyt|ukonczon)\w+ (?:staz|praktyk)\w*"
)
_EMPLOYMENT_FIELD = re.compile(
    r"o prace|zastepstw|na czas|okres probny|\betat|mianowan|powolan|\bwybor\b|sluzb"
    r"|employment|permanent|\bu ?o ?p\b|full time"
)
_INTERNSHIP_FIELD = re.compile(r"staz|prakty|wolontariat|intern|apprentice|trainee|volunt|przygotowanie zawodowe")
_CIVIL_FIELD = re.compile(
    r"zlecen|dzielo|b2b|agencyjn|swiadczenie uslug|nie dotyczy|mandate|specific|agency|samozatrud|dzialalnosc"
    r"|cywilno|contractor|^kontrakt$|\b(?:uz|u z|uod|ud|u o d|uzl|zlec|ucp|jdg)\b|freelanc|self employ|civil|franczyz"
)
# The one who is sought, and not those whom they look after.
_CONTRACTOR = re.compile(
    r"\b(?:zleceniobior(?:ca|czyni)|ajent(?:ka)?|franczyzobior(?:ca|czyni)|podwykonawca|freelancer(?:ka)?|franchisee"
    r"|(?:umowa|na umowe|um) (?:zlecen\w+|o dzielo)|na zlecenie$|samozatrudnienie)\b"
)

# The patterns for descriptions run in RE2 over a whole column, so they have no look-arounds.
_CONTRACT = r"um[oó]w\pL*"
_OFFER = r"(?:oferujemy|zapewniamy|proponujemy|zapraszamy na|we offer)"
WORTH_READING = (
    r"zlecen|dzie[lł]o|agencyjn|cywilno|b2b|samozatr|dzia[lł]alno|mandate|civil|sta[zż]|praktyk|wolont|internship"
)
OFFERS_EMPLOYMENT = (
    rf"{_CONTRACT} (?:o|na) (?:prac[eę]|czas|okres pr[oó]bny|zast[eę]pstwo)|(?:lub|albo|/|,) ?o prac[eę]|\buop\b"
    r"|zatrudnienie na (?:pe[lł]ny |ca[lł]y )?etat|zatrudnienie etatowe|employment contract|contract of employment"
    r"|permanent (?:contract|employment)"
)
OFFERS_CIVIL_CONTRACT = (
    rf"(?:oparciu o|podstawie|ramach|zasadzie|formie|\bna|{_OFFER}|zatrudnieni\pL|wsp[oó][lł]prac\pL|prac[aeę]|:|umowy)"
    rf"[ :(-]*{_CONTRACT}[ -]+(?:zlecen|o dzie[lł]o|agencyjn|cywilno|b2b)"
    r"|umow[aę][ -]+(?:zlecen|o dzie[lł]o|agencyjn|cywilno|b2b)|kontrak\pL* \(?b2b|b2b contract\b|contract: b2b"
    r"|(?:oparciu o|podstawie|zasad\pL+|formie|forma \pL+:|zatrudnieni\pL(?: na)?|wsp[oó][lł]prac\pL(?: na)?) \(?b2b"
    r"|samozatrudnieni|(?:oparciu o|ramach|podstawie|zasadzie) (?:w[lł]asn\pL+ )?dzia[lł]alno\pL+ gospodarcz"
    r"|(?:prowadzeni\pL|wymagan\pL+:?|o|zasadach|za[lł]o[zż]eni\pL|otwarci\pL) ?w[lł]asn\pL+ dzia[lł]alno"
    r"|mandate contract|contract of mandate|civil(?: law)? contract"
)
OFFERS_INTERNSHIP = (
    rf"{_OFFER}[ :-]*(?:\pL+ )?(?:sta[zż]|praktyki|wolontariat|(?:an? |paid )*internship)(?:[ ,.]|$)"
    r"|(?:p[lł]atn\pL+|miesi[eę]czn\pL+) (?:sta[zż]|praktyki)(?:[ ,.]|$)|paid internship"
    rf"|{_CONTRACT} o (?:sta[zż]|praktyk|wolontariat)|(?:prac\pL|wsp[oó][lł]prac\pL) w ramach wolontariatu"
)
# Blanked before the search: experience, things that the job administers, and things denied.
OUT_OF_CONTEXT = (
    r"(?:(?:minimum|min\.?|co najmniej|wymagan\pL+|uko[nń]czon\pL+|odbyt\pL+|po odbyciu)[^.;\n]{0,25}sta[zż]\pL*"
    r"|sta[zż]\pL* "
    r"(?:pracy|zawodow|w zawodzie|na (?:podobnym )?stanowisku)|(?:dobre|najlepsze) praktyki)"
    r"|prac\pL[^.;:\n]{0,30} (?:lub|albo) (?:\pL+ )?(?:sta[zż]|praktyki)"
    r"|mile widzian\pL+:? ?(?:\pL+ )?w[lł]asn\pL+ dzia[lł]alno\pL+|w[lł]asn\pL+ dzia[lł]alno\pL+ (?:\pL+ ){1,2}atutem"
    r"|(?:sporz[aą]dzani|przygotowywani|rozliczani|obs[lł]ug|naliczani|ewidencj|zawierani|znajomo[sś])\pL*"
    rf"[^.;:\n]{{0,40}}?um[oó]w[ -]+(?:o prac[eę]|zlece\pL+|cywilno\pL*|o dzie[lł]o)"
    rf"|(?:\bnie|\bbez)(?: oferujemy| zatrudniamy| jest to| na| w ramach)* (?:{_CONTRACT} (?:o prac[eę]|zlece\pL+)|b2b)"
)


@lru_cache(maxsize=200_000)
def by_fields(title: str, level: str, contract: str) -> str | None:
    """Why an ad is not a job; "" if it is one; None if only its description can tell."""
    title, contract = _BEHIND.sub(" ", fold(title)), fold(contract)
    levels = [fold(part) for part in level.split(",") if part.strip()]
    if levels and all(_INTERNSHIP_FIELD.search(part) for part in levels):
        return INTERNSHIP
    if _TRAINEE.search(title) and not _OVER_TRAINEES.search(title):
        return INTERNSHIP
    if _EMPLOYMENT_FIELD.search(contract):
        return ""
    if _INTERNSHIP_FIELD.search(contract):
        return INTERNSHIP
    if _CIVIL_FIELD.search(contract) or (_CONTRACTOR.search(title) and not re.search(r"o prace|\buop\b", title)):
        return NO_EMPLOYMENT
    return None
