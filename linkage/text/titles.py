"""The study's cleaning steps for job titles."""

import re
from functools import lru_cache

from linkage.text.cleaning import fold, tidy
from linkage.text.dictionary import look_up

_LETTERS = re.compile(r"[^\W\d_]+")
_TITLE_NOISE = re.compile(
    r"""
      \b(?:nr\.?\s*ref\w*|ref\b|numer\s+referencyjny|nr\s+oferty|oferta\s+nr)\.?:?\s*\S*
    | \b(?:miejsce\s+pracy|lokalizacja|region|woj\.|województwo)\s*:.*
    | \b(?:woj\.|województwo)\s*\S+
    | \b(?:kobieta|mężczyzna|[kmfwd])(?:\s*/\s*(?:kobieta|mężczyzna|[kmfwdxn]))+\b
    | (?<=\w)\s*(?:/\s*-?|\(\s*-?)(?:ka|czka|czyni|ini|a)\b
    | \b(?:praca\s+)?od\s+zaraz\b
    | \b(?:pełny|pełen|pół|cały)\s+etat\w*
    | \S*\d\S*/\S*/\S*
    """,
    re.VERBOSE,
)
_STOP_WORDS = frozenset(
    re.findall(
        r"\w+",
        """
        a aby albo ale bez dla do ds i lub na nad o od oraz po pod przez przy spraw u w we z za ze
        an and at for in of on or the to with
        nr ref zl pln eur euro brutto netto godz h mies etat etatu pilne pilnie okolice wynagrodzenie stawka
        """,
    )
)


@lru_cache(maxsize=100_000)
def clean_title(title: str, town: str = "") -> str:
    """Reduce a job title to the folded lemmas of the words that name the job.

    >>> clean_title("Kierownik (k/m) - Radom, 4500 zł brutto", town="Radom")
    'kierownik'
    """
    words = _LETTERS.findall(_TITLE_NOISE.sub(" ", tidy(title).lower()))
    noise = _STOP_WORDS.union(fold(town).split())
    words = [word for word in words if not noise & {fold(word), fold(look_up(word).place)}]
    # To the dictionary a licence's "C" is a cent.
    lemmas = (fold(look_up(word).lemma if len(word) > 2 else word) for word in words)
    return " ".join(lemma for lemma in lemmas if lemma)
