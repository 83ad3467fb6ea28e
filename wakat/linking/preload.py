"""Loading the matcher's libraries on the second core, while the first reads the register."""

import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module

from linkage.messages import _
from linkage.scoring.first_stage import shipped_first_stage
from linkage.scoring.model import shipped_model
from linkage.text.dictionary import has_dictionary
from wakat.terminal import warn


@contextmanager
def preloading() -> Iterator[None]:
    with ThreadPoolExecutor(1) as beside:
        beside.submit(_load)
        yield
    if not has_dictionary():
        warn(_("Morfeusz is not installed (it has no build for Linux on ARM), so names were matched without lemmas."))


def _load() -> None:
    import_module("sparse_dot_topn")
    if "sklearn" not in sys.modules:  # LightGBM would spend a second on loading it, for wrappers that we never use.
        sys.modules["sklearn"] = None  # type: ignore[assignment]
        try:
            import_module("lightgbm")
        finally:
            del sys.modules["sklearn"]
    for model in (shipped_first_stage(), shipped_model()):
        model.booster.num_trees()
    has_dictionary()
