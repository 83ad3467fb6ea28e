"""Finding our columns in a table, and saying what was made of the others."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from linkage.errors import RowError, UserError
from linkage.messages import _, either
from linkage.text.cleaning import fold
from linkage.text.columns.column_type import ColumnDoubt, ColumnType, TableSample, header_words, is_filled
from linkage.text.columns.of_entities import hold_krs
from linkage.text.columns.siblings import siblings_only
from wakat.files.columns.existence import DOUBTFUL, may_be_of_another_thing
from wakat.files.columns.known_formats import known_positions
from wakat.files.columns.layouts import Layout
from wakat.files.columns.suggestions import holds_records, printed, refusal
from wakat.files.options import ReadOptions
from wakat.terminal import command_line

HEADER_WITHIN = 40  # Rows from the top.
SAMPLE = 1_000  # Rows whose values are tested.
_WIDEST = 500
_ENOUGH = 10  # Rows from which a doubt stops an import.
_MOST_NAMED = 40
NOTHING = "-"  # In place of a header: the file has no such column, whatever it seems.
_DECISIVE = (
    "published",
    "expires",
    "archived",
    "vacancies",
    "employer",
    "title",
    "name",
    "nip",
    "regon",
    "size",
    "nace",
)
Rows = Sequence[list[str]]


def _key(header: str) -> str:
    return header_words(header).replace(" ", "")


def sample_of(header: list[str], rows: Rows = ()) -> TableSample:
    columns = [[row[at] if at < len(row) else "" for row in rows] for at in range(min(len(header), _WIDEST))]
    return TableSample(header[:_WIDEST], columns)


class Headers:
    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self.layout, self.options = layout, options
        self.keys = {column.name: list(map(_key, column.all_headers)) for column in layout.columns}
        self.named: dict[str, str] = {}
        self._scores: dict[tuple[str, ...], int] = {}
        for pair in options.columns:
            ours, _sign, theirs = (part.strip() for part in pair.partition("="))
            if ours not in self.keys or not theirs:
                raise UserError(
                    '--column "{pair}" must read OURS=THEIRS, with OURS one of: {list}.',
                    pair=pair,
                    list=", ".join(self.keys),
                )
            self.named[ours] = theirs
        self.kinds = [
            column_type
            for column_type in layout.kinds
            if column_type.column in self.keys and column_type.column not in self.named
        ]

    def _exact(self, row: list[str], sample: TableSample) -> dict[str, int]:
        cells, positions = list(map(_key, sample.header)), {}
        for ours, theirs in self.named.items():
            if theirs == NOTHING:
                continue
            if theirs in row:
                positions[ours] = row.index(theirs)
            elif theirs.isdecimal() and 0 < int(theirs) <= len(row):
                positions[ours] = int(theirs) - 1
            elif _key(theirs) in cells:
                positions[ours] = cells.index(_key(theirs))
        named = set(positions.values())
        for name, keys in self.keys.items():
            places = [cells.index(key) for key in keys if key in cells and cells.index(key) not in named]
            if places and name not in self.named:
                positions[name] = min(places, key=lambda at: not any(map(is_filled, sample.columns[at])))
        return positions

    def positions(self, row: list[str], sample: TableSample) -> dict[str, int]:
        exact = self._exact(row, sample)
        given = {name: at for name, at in exact.items() if name in self.named}
        narrowed = self._about_the_entity(row, sample)
        if narrowed is not sample:
            by_header = self._exact(row, narrowed).items()
            exact = {name: at for name, at in by_header if name not in self.named and at not in given.values()} | given
        if "status" in exact and "status" not in given and self._is_doubtful_status(sample, exact["status"]):
            del exact["status"]
        positions = narrowed.choose(self.kinds, exact)
        if (
            "krs" in self.keys
            and (at := positions.get("regon", _WIDEST)) < _WIDEST
            and hold_krs(row[at], sample.columns[at])
        ):
            positions.setdefault("krs", positions.pop("regon"))
        for name, places in self.of_known_format(sample).items():
            positions = {other: at for other, at in positions.items() if other != name and at not in places}
            if places:
                positions[name] = places[0]
        for kind in self._lacking(narrowed, positions) if any(sample.columns) else ():
            free = self._free(narrowed, positions)
            if kind in self.layout.by_values_alone:  # Values cannot tell a postal address from the seat's.
                free = [at for at in free if not re.search(kind.unlike, header_words(narrowed.header[at]))]
            if (sure := narrowed.notice(kind, positions, free)[0]) is not None:
                positions[kind.column] = sure
        return positions

    def _about_the_entity(self, row: list[str], sample: TableSample) -> TableSample:
        """An ad is exempt: its town is the job's, and not that of its employer's columns."""
        if "name" not in self.keys:
            return sample
        return siblings_only(sample, sample.choose(self.kinds, self._exact(row, sample)), "name" in self.named)

    def _is_doubtful_status(self, sample: TableSample, at: int) -> bool:
        """One with the entity's own prefix is not."""
        others = [cell for cell in sample.header if "status" not in _key(cell)]  # Those have a status of their own.
        return _key(sample.header[at]) == "status" and may_be_of_another_thing(others)

    def of_known_format(self, sample: TableSample) -> dict[str, list[int]]:
        known = known_positions(self.layout.formats, sample.header)
        return {name: places for name, places in known.items() if name not in self.named}

    def _lacking(self, sample: TableSample, positions: dict[str, int]) -> Iterator[ColumnType]:
        """The kinds that we need, and for which no column has just the right values."""
        for kind in (column_type for column_type in self.kinds if column_type.column in self.layout.sought):
            at = positions.get(kind.column)
            if at is None or (at < _WIDEST and not kind.test(sample.columns[at], sample.known(positions)).is_flawless):
                yield kind
        for kind in self.layout.by_values_alone:
            # Beside a street's column, a whole address is another one.
            is_covered = kind.column in positions or (
                kind.column == "address" and positions.keys() & {"street", "house_number"}
            )
            if kind.column in self.keys and kind.column not in self.named and not is_covered:
                yield kind

    def _free(self, sample: TableSample, positions: dict[str, int]) -> list[int]:
        return [at for at in range(len(sample.header)) if at not in positions.values()]

    def score(self, row: list[str]) -> int:
        """How much a row looks like the header."""
        if (cells := tuple(row)) not in self._scores:
            self._scores[cells] = self._score(row)
        return self._scores[cells]

    def _score(self, row: list[str]) -> int:
        by_position = {name for name, theirs in self.named.items() if theirs.isdecimal() and theirs not in row}
        short = [cell if len(cell) < 60 else "" for cell in row]
        exact, guessed = self._exact(row, sample_of(row)), self.positions(short, sample_of(short))
        return 2 * len(exact.keys() - by_position) + len(guessed.keys() - by_position)

    def is_data(self, first: list[str], below: Rows) -> bool:
        """Whether a table starts without a header: its first row is like the rest in the columns that can tell."""
        if Headers(self.layout, ReadOptions())._exact(first, sample_of(first)):
            return False
        numeric = [
            bool(re.search(r"\d{4}", cell))
            for cell, column in zip(first, sample_of(first, below).columns, strict=False)
            if cell and all(re.search(r"\d{4}", each) for each in column if each) and any(column)
        ]
        return all(numeric) and (bool(numeric) or any(map(str.isdecimal, self.named.values())))

    def missing(self, positions: dict[str, int]) -> list[str]:
        named = [
            name for name, at in self.named.items() if at != NOTHING and (name != "regon" or "krs" not in positions)
        ]
        return [need for need in dict.fromkeys((*named, *self.layout.needed)) if not positions.keys() & need.split("|")]

    def check(self, path: Path, number: int, row: list[str], sample: TableSample, positions: dict[str, int]) -> None:
        """Refuse a header that lacks needed columns, has one of ours twice, or has two that fit equally."""
        if missing := self.missing(positions):
            raise refusal(
                path, self.layout, self.options, sample, positions, {need: self.named.get(need, "") for need in missing}
            )
        cells, narrowed = list(map(fold, sample.header)), self._about_the_entity(row, sample)
        exact = self._exact(row, narrowed)
        for at in positions.values():
            if cells[at : at + 1] != [""] and at < _WIDEST and cells.count(cells[at]) > 1:
                raise RowError(path, number, 'two columns are called "{row}". Rename or remove one.', row=row[at])
        for kind in (
            column_type
            for column_type in self.kinds
            if column_type.column in _DECISIVE and column_type.column in self.keys and column_type.column in positions
        ):
            for other in (
                narrowed.rivals(kind, positions)[:1] if (at := positions[kind.column]) != exact.get(kind.column) else ()
            ):
                raise UserError(
                    '{path}: "{first}" and "{second}" fit {column} equally, and their values differ.',
                    path=path,
                    first=row[at],
                    second=row[other],
                    column=kind.column,
                ).mended_by(self.options.column_flag, f"{kind.column}={row[at].strip()}")

    def confirm(self, path: Path, sample: TableSample, positions: dict[str, int]) -> Iterator[str]:
        """Take out of `positions` what the values disprove. A strong doubt stops the import, and a weak one is said."""
        for kind in {
            column_type.column: column_type
            for column_type in self.kinds
            if positions.get(column_type.column, _WIDEST) < _WIDEST
        }.values():
            header = sample.header[at := positions[kind.column]].strip()
            if not (doubt := kind.doubt(sample.columns[at], sample.known(positions))):
                continue
            if doubt.is_proof:
                del positions[kind.column]
            said = self._doubted(path, header or str(at + 1), kind.column, doubt)
            if not doubt.is_proof and doubt.among >= _ENOUGH:
                raise UserError(said)
            yield said

    def _doubted(self, path: Path, header: str, column: str, doubt: ColumnDoubt) -> str:
        said = {"path": path, "header": header, "column": column, "rows": doubt.rows, "all": doubt.among}
        said |= {"evidence": doubt.evidence, "flag": command_line(self.options.column_flag, f"{column}={header}")}
        if doubt.is_proof:
            return _(
                '{path}: "{header}" was not taken for {column}, because in {rows:,} of {all:,} rows {evidence}. If it '
                "is right, add {flag}",
                **said,
            )
        return _(
            '{path}: "{header}" was taken for {column}, but in {rows:,} of {all:,} rows {evidence}. If it is right, '
            "add {flag}. If not, name another, or none with {none}",
            none=f"{self.options.column_flag} {column}={NOTHING}",
            **said,
        )

    def on_the_rest(
        self, path: Path, sample: TableSample, positions: dict[str, int], used: Collection[int]
    ) -> Iterator[str]:
        """The columns that were not used, what they may be, and what follows from lacking one."""
        names = {at: sample.header[at].strip() for at in self._free(sample, positions) if at not in used}
        names = {at: name or str(at + 1) for at, name in names.items() if name or any(sample.columns[at])}
        if names:
            shown = [printed(name) for name in names.values()]
            more = [f"+{len(shown) - _MOST_NAMED}"] if len(shown) > _MOST_NAMED else []
            yield _(
                "Columns of {path} that were not used: {list}.", path=path, list=", ".join(shown[:_MOST_NAMED] + more)
            )
        for kind in self._lacking(sample, positions):
            for at in sample.notice(kind, positions, names)[1][:3]:
                flag = command_line(self.options.column_flag, f"{kind.column}={names[at]}")
                yield _(
                    '"{header}" may hold {column}. If it does, add {flag}',
                    header=names[at],
                    column=kind.column,
                    flag=flag,
                )
        yield from self._on_existence(sample, positions, names)
        for at in (at for at in names if holds_records(sample.columns[at])):
            flag = command_line("--sheet", names[at])
            yield _(
                '"{header}" holds records of its own. To read those instead, add {flag}', header=names[at], flag=flag
            )
        for need, consequence in self.layout.if_lacking:
            if not positions.keys() & need.split("|"):
                yield _(
                    "{path} has no column for {column}, so {consequence}",
                    path=path,
                    column=either(need.split("|")[:3]),
                    consequence=consequence,
                )

    def _on_existence(self, sample: TableSample, positions: dict[str, int], unused: dict[int, str]) -> Iterator[str]:
        settled = {*positions, *self.of_known_format(sample)}
        for kind in (kind for kind in self.kinds if kind.column in DOUBTFUL and kind.column not in settled):
            for at, header in unused.items():
                if (
                    re.search(DOUBTFUL[kind.column], header_words(header))
                    and kind.test(sample.columns[at], {}).is_possible
                ):
                    yield _(
                        '"{header}" was not used, since it may be about a shop, a licence or a tax. If it is about the '
                        "entity's own existence, add {flag}",
                        header=header,
                        flag=command_line(self.options.column_flag, f"{kind.column}={header}"),
                    )
