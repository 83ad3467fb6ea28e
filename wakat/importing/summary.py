"""What an import tells the user."""

from dataclasses import dataclass, field

from wakat.files.account import Account


@dataclass
class Imported:
    rows: int = 0
    new: int = 0
    set_aside: int = 0
    ended: int | None = None  # Entities, if the register says.
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # What may make the import useless. These are printed last.

    def add(self, account: Account) -> None:
        self.rows += account.rows - account.lost
        self.set_aside += account.lost
        self.warnings += account.mapping + account.warnings()
