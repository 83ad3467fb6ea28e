"""The terminal application: one screen, and what it loads once its first card is up."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from linkage.text.dictionary import look_up
from linkage.translator import Translator
from review.ui.screen import ReviewScreen
from review.worklists.queue import Queue
from review.worklists.state import ReviewState


class ReviewApp(App[None]):
    CSS_PATH = "review.tcss"
    TITLE = "wakat"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(
        self, state: ReviewState, say: Translator, load_rest: Callable[[], Future[Queue]] | None = None
    ) -> None:
        """`load_rest` starts to load the whole queue, if the state has only the first few items."""
        super().__init__()
        self.main, self.load_rest = ReviewScreen(state, say), load_rest

    def get_default_screen(self) -> Screen[None]:
        return self.main

    def on_ready(self) -> None:
        self.set_timer(0.05, lambda: self.run_worker(self._load()))  # Once the first card has reached the terminal.

    async def _load(self) -> None:
        look_up("radomiu")  # The dictionary takes a while to load, which a later key must not wait for.
        if self.load_rest:
            self.main.take_over(await asyncio.wrap_future(self.load_rest()))
        Thread(target=self.main.state.workspace.prepare_search(), daemon=True).start()
