"""Invented names in the style of real ones: sisters, namesakes, retypings, and a register of any size."""

import random
import re
from collections import Counter, defaultdict

import pandas as pd

from linkage.text.dictionary import Sense, look_up

_WORD = re.compile(r"[^\W\d_]{2,}")
_FORM = re.compile(r"[ ,]*\b(?:SP[ÓO][ŁL]K?A?\b|SP\b|S\.? ?[AC]\b\.?).*", re.IGNORECASE)
_TRADE = re.compile(
    r"\b(?:PRZEDSIĘBIORSTWO|FIRMA|ZAKŁAD)(?:[ -]+(?:PRODUKCYJN|HANDLOW|USŁUGOW|WIELOBRANŻOW)\w)+", re.IGNORECASE
)
_SHORT_FORMS = {
    r"SPÓŁKA Z OG\w*( ODP\w*)?": "Sp. z o.o.",
    r"SPÓŁKA KOMANDYTOWA": "Sp.k.",
    r"SPÓŁKA AKCYJNA": "S.A.",
    r"SPÓŁKA JAWNA": "Sp.j.",
    r"SPÓŁKA CYWILNA": "s.c.",
}
_LIMITED = "SPÓŁKA Z OGRANICZONĄ ODPOWIEDZIALNOŚCIĄ"
_IS_LIMITED = re.compile(r"Z\W*O|O\W*O")
_ORDER = 3


def split_form(name: str) -> tuple[str, str]:
    match = _FORM.search(name, 1)
    return (name[: match.start()], match[0]) if match else (name, "")


def without_country(name: str) -> str:
    return re.sub(r"(?<=\w)\s+(?:POLSKA|POLAND)\b", "", name, flags=re.IGNORECASE)


class NameGenerator:
    """Draws from the words of a real register."""

    def __init__(self, register: pd.DataFrame, seed: int) -> None:
        self.random = random.Random(seed)
        self.names = [name.upper() for name in register["name"]]
        self.provinces = register["province"].tolist()
        self.counts = Counter(word for name in self.names for word in _WORD.findall(split_form(name)[0]))
        self.pools: dict[str, list[str]] = defaultdict(list)
        for word, count in self.counts.items():
            self.pools[self._kind(word)] += [word] * count
        self.chains = {kind: _chain(set(self.pools[kind])) for kind in ("brand", "surname")}
        companies = [_WORD.findall(core) for core, form in map(split_form, self.names) if form]
        companies = [words for words in companies if not {"POLSKA", "POLAND"} & set(words)]
        self.endings = [words[1] for words in companies if len(words) == 2 and self.counts[words[1]] > 3] or ["PLUS"]

    def _kind(self, word: str) -> str:
        senses = look_up(word.lower()).senses
        if senses & Sense.GIVEN_NAME and self.counts[word] > 10:
            return "given"
        if senses & Sense.PLACE and not senses & (Sense.COMMON | Sense.SURNAME):
            return "place"
        if senses & Sense.SURNAME and self.counts[word] <= (8 if senses & Sense.COMMON else 80):
            return "surname"
        if self.counts[word] > 12:
            return "ordinary"
        return "common" if senses else "brand"

    def another(self, word: str, kind: str) -> str:
        if kind == "ordinary":
            return word
        # Surnames recur. Most brands are new, and the chain reinvents the obvious ones by itself.
        if kind in self.chains and self.random.random() < (0.5 if kind == "surname" else 0.97):
            invented = " " * _ORDER
            while (letter := self.random.choice(self.chains[kind][invented[-_ORDER:]])) != " ":
                invented += letter
            # Of short words it would only recite the ones that it was given, so those get a new ending.
            if kind == "brand" and invented.strip() in self.counts and self.random.random() < 0.9:
                return invented.strip()[:-1] + self.random.choice(self.pools[kind])[-2:]
            return invented.strip()
        return self.random.choice(self.pools[kind])

    def strangers(self, count: int) -> pd.DataFrame:
        """Other firms, each shaped like a real one but with its own brand, owner and town."""
        kinds = {word: self._kind(word) for word in self.counts}
        shapes = [
            (core, form)
            for core, form in map(split_form, self.names)
            if any(kinds.get(word) in ("brand", "surname", "place") for word in _WORD.findall(core))
        ]

        def replace(word: re.Match[str]) -> str:
            return self.another(word[0], kinds[word[0]])

        def stranger(core: str, form: str) -> str:
            while (other := _WORD.sub(replace, core)) == core:
                pass
            return (other + form)[:72]

        names = [stranger(*shape) for shape in self.random.choices(shapes, k=count)]
        return pd.DataFrame({"name": names, "province": self.random.choices(self.provinces, k=count)})

    def sole_traders(self, count: int) -> pd.DataFrame:
        """People, alone or with a trade or a brand. Their names recur as those of the real register do."""
        choices, pools = self.random.choices, self.pools
        trades = [" ".join(words[:2]) for name in self.names if self.is_generic(" ".join((words := name.split())[:2]))]
        brands = [*pools["brand"], *(self.another("", "brand") for _ in range(count // 10))]
        surnames = [*pools["surname"] * 10, *(self.another("", "surname") for _ in range(count // 30))]
        parts = (choices(pool or [""], k=count) for pool in (trades, brands, pools["given"], surnames))
        shapes = choices(("{2} {3}", "{0} {2} {3}", "{1} {2} {3}", '{0} "{1}" {2} {3}', "{3} {2} {1}"), k=count)
        names = [shape.format(*words)[:72] for shape, *words in zip(shapes, *parts, strict=True)]
        return pd.DataFrame({"name": names, "province": choices(self.provinces, k=count)})

    def relative(self, name: str, province: str) -> tuple[str, str]:
        """Another entity that could be taken for this one."""
        core, form = split_form(name.upper())
        draw, words = self.random.random(), core.split() or [core]
        elsewhere = self.random.choice([each for each in self.provinces[:200] if each != province] or [province])
        nearby = province if self.random.random() < 0.7 else elsewhere
        if re.search(r"\d", core):
            return re.sub(r"\d+", lambda number: str(int(number[0]) + self.random.randint(1, 11)), core) + form, nearby
        if not form:
            return (core, elsewhere) if self.is_generic(core) else (self._reworded(core), nearby)
        if draw < 0.2 and len(words) > 1:
            words.pop(self.random.choice((0, -1, -1, -1)))
            return f"{' '.join(words)} {_LIMITED}"[:72], nearby
        if draw < 0.6:
            return f"{core} {self.random.choice(self.endings)} {_LIMITED}"[:72], nearby
        if draw < 0.74 and len(words) > 1:
            return f"{' '.join(words[:-1])} {self.random.choice(self.endings)} {_LIMITED}"[:72], nearby
        if draw < 0.80:
            return f"{core} {self.random.choice(['2', 'II', 'BIS', '3'])} {_LIMITED}"[:72], nearby
        if draw < 0.92 or len(words) > 2:
            return f"{core} {'SPÓŁKA AKCYJNA' if _IS_LIMITED.search(form) else _LIMITED}"[:72], nearby
        # Only a short name is thought of twice, and the courts refuse it within one district.
        return core + form, elsewhere

    def is_generic(self, name: str) -> bool:
        """Whether any town could have one: "Gminny Ośrodek Kultury"."""
        words = _WORD.findall(name.upper())
        is_plain = all(look_up(word.lower()).senses & Sense.COMMON and self._kind(word) != "given" for word in words)
        return len(words) > 1 and is_plain and '"' not in name and self.counts[words[0]] > 12

    def _reworded(self, core: str) -> str:
        """The same shape with another owner, brand or town."""
        words = _WORD.findall(core)
        telling = [word for word in words if self._kind(word) != "ordinary"] or words or [core]
        for word in self.random.sample(telling, min(len(telling), self.random.choice((1, 2, 2, 3)))):
            kind = self._kind(word).replace("ordinary", "common")
            core = core.replace(word, self.another(word, kind))
        return core

    def retyped(self, name: str) -> str:
        """A register's name as an ad might give it."""
        chance = self.random.random
        core, form = split_form(name)
        if chance() < 0.15:
            core = without_country(core)
        for pattern, short in _SHORT_FORMS.items():
            form = re.sub(pattern, short, form)
        if chance() < 0.4:
            core = _TRADE.sub(lambda trade: initials(trade[0]) if chance() < 0.6 else "", core)
        words = core.split() or [name]
        is_generic = len(words) >= 3 and all(look_up(word.lower()).senses & Sense.COMMON for word in words[:3])
        quoted = re.search('["„](.{3,}?)["”]', core)
        draw = chance()
        if draw < 0.12 and is_generic:
            words = [initials(" ".join(words[:3])), *words[3:]]
        elif draw < 0.25 and is_generic:
            words = [word[: self.random.randint(3, 6)] + "." if len(word) > 8 else word for word in words]
        elif draw < 0.6 and quoted and form:
            words = [quoted[1]]
        elif draw < 0.2 and len(words) > 2 and not form:
            words = words[-2:] + words[:-2]
        elif 0.90 < draw < 0.96:
            at = self.random.randrange(len(words))
            cut = self.random.randrange(len(words[at]))
            words[at] = words[at][:cut] + words[at][cut + 1 :] if len(words[at]) > 5 else words[at]
        elif draw >= 0.96:
            words = [word.replace("-", "") for word in words]
        branch = f" Oddział {self.random.choice(self.pools['place'] or ['Północ'])}" if chance() < 0.04 else ""
        return " ".join(words) + (form if chance() < 0.75 else "") + branch


def initials(text: str) -> str:
    return "".join(word[0] for word in _WORD.findall(text))


def _chain(words: set[str]) -> dict[str, list[str]]:
    following = defaultdict(list)
    for word in sorted(words):
        padded = " " * _ORDER + word + " "
        for at in range(len(word) + 1):
            following[padded[at : at + _ORDER]].append(padded[at + _ORDER])
    return following
