"""The words that stand for codes in the report, and in all Polish output."""

from estimation.settings import PUBLIC_APART, UNKNOWN
from linkage.deciding.outcome import LINKED, NONE, OUTSIDE, OUTSIDE_FRAME, REVIEW
from linkage.messages import _

LABELS: dict[str, str] = {
    # Strata, and what they are strata of.
    "small": _("small entities"),
    "medium": _("medium entities"),
    "large": _("large entities"),
    "small_medium": _("small and medium entities"),
    "public": _("public sector"),
    PUBLIC_APART: _("public entities"),
    "public_small": _("small public entities"),
    "public_medium": _("medium public entities"),
    "public_small_medium": _("small and medium public entities"),
    "public_large": _("large public entities"),
    "private": _("private sector"),
    UNKNOWN: _("not given"),
    "total": _("Total"),
    "all": _("Total"),
    "size": _("Size"),
    "sector": _("Sector"),
    "nace": _("NACE section"),
    "province": _("Province"),
    "stratum": _("Stratum"),
    "over a year": _("over a year"),
    # Cells of the capture table, and how an entity moves between them.
    "both": _("Both"),
    "cbop_only": _("CBOP only"),
    "pracuj_only": _("Pracuj only"),
    "entered": _("entered"),
    "left": _("left"),
    "moved": _("moved"),
    # Links, and their evidence.
    LINKED: _("Linked"),
    REVIEW: _("In review"),
    NONE: _("No link"),
    "name": _("Name"),
    "known name": _("Name known from other ads"),
    "alias": _("Imported brand"),
    "clerk": _("Clerk's decision"),
    "rejected": _("Candidates rejected by a clerk"),
    OUTSIDE: _("Not in the register"),
    OUTSIDE_FRAME: _("Candidates outside the frame"),
    # Imports and pages.
    "cbop": "CBOP",
    "pracuj": "Pracuj",
    "register": _("Register"),
    "frame": _("Frame"),
    "survey": _("Survey"),
    "responses": _("Survey responses"),
    "several lists": _("several lists"),
    "counts": _("Capture table"),
    "aliases": _("Brands"),
    "decisions": _("Decisions"),
    "scrape cbop": _("Download from CBOP"),
    "scrape pracuj": _("Download from Pracuj"),
    "ad": _("Ads"),
    "profile": _("Employer profiles"),
    "listing": _("Listing pages"),
    "listed": _("Whole listings"),
}
