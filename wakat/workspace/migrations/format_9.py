"""Format 9: conflicts as codes, and the employers that a clerk has flagged."""

from sqlite_utils import Database

_CODES = {
    "identifier contradicts name": "contradicts",
    "one name, several identifiers": "several_identifiers",
    "one identifier, dissimilar names": "dissimilar_names",
    "the name and other evidence point to different entities": "point_apart",
    "an ad's text names a company of a similar name": "names_relative",
}


def ninth_format(db: Database) -> None:
    for words, code in _CODES.items():
        db.execute("UPDATE links SET conflict = ? WHERE conflict = ?", (code, words))
    db.execute(
        """CREATE TABLE flags (
            clerk TEXT NOT NULL, source TEXT NOT NULL, employer TEXT NOT NULL, PRIMARY KEY (clerk, source, employer)
        )"""
    )
