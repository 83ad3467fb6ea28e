"""An address, and a local unit at one."""

import json
from collections.abc import Iterable
from typing import NamedTuple


class Address(NamedTuple):
    street: str = ""
    house_number: str = ""
    postcode: str = ""
    town: str = ""
    province: str = ""

    def __str__(self) -> str:
        """
        >>> str(Address("ul. Polna", "5", "26-600", "Radom")), str(Address("", "12", "", "Janki"))
        ('ul. Polna 5, 26-600 Radom', 'Janki 12')
        """
        house = f"{self.street or self.town} {self.house_number}" if self.house_number else self.street
        is_town_said = self.house_number and not (self.street or self.postcode)
        town = "" if is_town_said else f"{self.postcode} {self.town}"
        return ", ".join(filter(None, (house.strip(), town.strip())))


class LocalUnit(NamedTuple):
    name: str
    address: Address


def pack_units(units: Iterable[LocalUnit]) -> str:
    """An entity's local units as one text, which is a column of its row."""
    listed = sorted({(unit.name, *unit.address) for unit in units})
    return json.dumps(listed, ensure_ascii=False) if listed else ""


def unpack_units(text: str) -> list[LocalUnit]:
    return [LocalUnit(name, Address(*address)) for name, *address in json.loads(text or "[]")]
