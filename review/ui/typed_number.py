"""Digits that a clerk types on a card. One picks a candidate; three in a row are the start of a number."""

from dataclasses import dataclass

_SHORTEST, _LONGEST = 3, 14


@dataclass
class TypedNumber:
    digits: str = ""
    pick_before: int = 0  # The candidate that was selected before the first digit.
    is_unresolved: bool = False  # A number has been given, and no entity has been found for it.

    @property
    def has_begun(self) -> bool:
        return len(self.digits) >= _SHORTEST or self.digits.startswith("0")

    @property
    def may_be_whole(self) -> bool:
        return len(self.digits) in (9, 10, _LONGEST)

    def add(self, digit: str, selected: int) -> None:
        if len(self.digits) in (0, _LONGEST):
            self.digits, self.pick_before = "", selected
        self.digits += digit
