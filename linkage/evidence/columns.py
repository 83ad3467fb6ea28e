"""The columns that describe an entity: those that every table may have, and those of the kinds of evidence."""

from linkage.evidence.kinds import KINDS
from linkage.text.columns.of_entities import NAMES_AND_KEYS, NUMBERS_AND_PLACES

INPUT_COLUMNS = [column for kind in KINDS for column in kind.inputs]
AD_COLUMNS = [column.type.column for column in INPUT_COLUMNS if column.in_ads]
STORED_COLUMNS = [name for kind in KINDS for name in kind.stored]
OF_ENTITIES = (*NUMBERS_AND_PLACES, *(column.type for column in INPUT_COLUMNS), *NAMES_AND_KEYS)
