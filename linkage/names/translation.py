"""An institution's English name, word by word in Polish. The result need only find the right candidates."""

import re

from linkage.text.cleaning import fold


def _table(text: str) -> dict[str, str]:
    return dict(entry.strip().split("=") for entry in text.split(","))


_KINDS = _table(
    """university of technology=politechnika, technical university=politechnika, polytechnic=politechnika,
    university of life sciences=uniwersytet przyrodniczy, university of economics and business=uniwersytet ekonomiczny,
    university of economics=uniwersytet ekonomiczny, university of agriculture=uniwersytet rolniczy,
    university of medical sciences=uniwersytet medyczny, school of economics=szkoła główna handlowa,
    university=uniwersytet, academy of sciences=akademii nauk, academy of fine arts=akademia sztuk pięknych,
    academy of music=akademia muzyczna, academy=akademia, institute=instytut, city hall=urząd miasta,
    city office=urząd miasta, city council=urząd miasta, municipal office=urząd miasta, city of=urząd miasta,
    municipality=gmina, commune=gmina, marshal s office=urząd marszałkowski, marshal office=urząd marszałkowski,
    ministry=ministerstwo, office=urząd, authority=urząd, hospital=szpital, museum=muzeum, library=biblioteka,
    theatre=teatr, theater=teatr, philharmonic=filharmonia, foundation=fundacja, association=stowarzyszenie,
    chamber=izba, national bank=narodowy bank, centre=centrum, center=centrum, agency=agencja, court=sąd,
    airport=port lotniczy, school=szkoła, college=wyższa szkoła, fund=fundusz, commission=komisja"""
)
_WORDS = _table(
    """national=narodowy, polish=polski, poland=polski, state=państwowy, central=główny, regional=wojewódzki,
    provincial=wojewódzki, voivodeship=województwa, district=powiatowy, county=powiatowy, municipal=miejski,
    capital=stołecznego, international=międzynarodowy, european=europejski, public=publiczny, primary=podstawowa,
    medical=medyczny, medicine=medycyny, military=wojskowy, maritime=morski, catholic=katolicki, clinical=kliniczny,
    pedagogical=pedagogiczny, agricultural=rolniczy, agriculture=rolnictwa, economic=ekonomiczny, economics=ekonomii,
    research=badań, development=rozwoju, science=nauki, sciences=nauk, technology=technologii, technical=techniczny,
    physics=fizyki, physical=fizycznej, chemistry=chemii, organic=organicznej, biology=biologii, nuclear=jądrowych,
    molecular=molekularnej, cell=komórkowej, experimental=doświadczalnej, mathematics=matematyczny,
    biochemistry=biochemii, biophysics=biofizyki, genetics=genetyki, geological=geologiczny, mining=górnictwa,
    aviation=lotnictwa, space=kosmicznych, energy=energii, environment=środowiska, environmental=środowiska,
    protection=ochrony, health=zdrowia, finance=finansów, financial=finansowego, supervision=nadzoru,
    foreign=zagranicznych, affairs=spraw, justice=sprawiedliwości, defence=obrony, education=edukacji,
    culture=kultury, heritage=dziedzictwa, history=historii, art=sztuki, arts=sztuk, modern=nowoczesnej,
    statistical=statystyczny, statistics=statystyczny, commerce=handlowa, trade=handlu, investment=inwestycji,
    industry=przemysłu, industrial=przemysłowy, labour=pracy, social=społecznych, insurance=ubezpieczeń,
    children=dziecięcy, oncology=onkologii, cardiology=kardiologii, water=wodnej, management=zarządzania,
    warsaw=warszawa, cracow=kraków, copernicus=kopernika, nicolaus=mikołaja, jagiellonian=jagielloński,
    silesian=śląski, silesia=śląski, pomeranian=pomorski, masovian=mazowiecki, mazovian=mazowiecki"""
)
# A university takes its town as an adjective. These are the ones that no stem leads to.
_ADJECTIVES = _table(
    """lublin=lubelska, bialystok=białostocka, lodz=łódzka, gdansk=gdańska, kielce=świętokrzyska, opole=opolska,
    bydgoszcz=bydgoska, zielona gora=zielonogórski, czestochowa=częstochowska"""
)
_GLOSSARY = _KINDS | _WORDS | dict.fromkeys(("of", "the", "in", "for", "and", "s"), "")


def _any_of(phrases: dict[str, str]) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(sorted(phrases, key=len, reverse=True))})\b")


_KIND, _PHRASE, _TOWN = _any_of(_KINDS), _any_of(_GLOSSARY), _any_of(_ADJECTIVES)
MAY_BE_ENGLISH = _KIND.pattern.replace("marshal s", "marshal.s")


def translations(name: str) -> list[str]:
    """
    >>> translations("Lublin University of Technology")
    ['politechnika lublin', 'politechnika lubelska']
    """
    plain = fold(name)
    if not (kind := _KIND.search(plain)):
        return []
    rest = _PHRASE.sub(lambda phrase: _GLOSSARY[phrase[0]], f"{plain[: kind.start()]} {plain[kind.end() :]}")
    head, rest = _KINDS[kind[0]], " ".join(rest.split())
    translations = [f"{head} {rest}"]
    if head in ("politechnika", "uniwersytet"):
        translations.append(f"{head} {_TOWN.sub(lambda town: _ADJECTIVES[town[0]], rest)}")
    elif head == "urząd miasta":
        rest = rest.replace("stołecznego ", "")
        translations = [f"{head} {rest}", f"miasto {rest}", f"gmina miasto {rest}", f"gmina {rest}"]
    return list(dict.fromkeys(translations))
