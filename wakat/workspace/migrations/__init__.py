"""The workspace's format, as the steps that build it. A released step never changes; a change is a new step."""

from sqlite_utils import Migrations

from wakat.workspace.migrations.format_1 import first_format
from wakat.workspace.migrations.format_2 import second_format
from wakat.workspace.migrations.format_3 import third_format
from wakat.workspace.migrations.format_4 import fourth_format
from wakat.workspace.migrations.format_5 import fifth_format
from wakat.workspace.migrations.format_6 import sixth_format
from wakat.workspace.migrations.format_7 import seventh_format
from wakat.workspace.migrations.format_8 import eighth_format
from wakat.workspace.migrations.format_9 import ninth_format
from wakat.workspace.migrations.format_10 import tenth_format

migrations = Migrations("wakat")
_STEPS = (
    first_format, second_format, third_format, fourth_format, fifth_format, sixth_format, seventh_format, eighth_format,
    ninth_format, tenth_format,
)  # fmt: skip
for step in _STEPS:
    migrations()(step)
