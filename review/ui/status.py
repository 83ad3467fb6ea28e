"""The lines at the top of the screen, and what it says when the work runs out."""

from rich.text import Text

from linkage.messages import figure
from linkage.text.places import PROVINCES
from linkage.translator import Translator
from review.comparison import quarter_name
from review.ui.render import printable
from review.worklists.queue import FirstItems, Queue
from review.worklists.sample import AuditSample
from review.worklists.state import ReviewState

_BAR = 12


def status_text(state: ReviewState, say: Translator) -> Text:
    work, left = state.work, state.work.left()
    if isinstance(work, Queue):
        view, quarter, province = work.filter
        title = ", ".join(
            filter(None, (say(view), say.show(quarter_name(quarter)) if quarter else "", PROVINCES.get(province)))
        )
        below = (
            say("A second opinion. The first answer and the scores are hidden.")
            if state.item.is_blind
            else _outlook(work, say)
        )
    else:
        assert isinstance(work, AuditSample)
        title = say("Audit of {quarter}", quarter=quarter_name(work.audit.plan.quarter))
        below = say("Scores and links are hidden. Choose the right entity, or press n.")
    filled = _BAR * state.done // (state.done + left) if left else _BAR
    counts = say("{done} done, {left} left", done=figure(state.done), left=figure(left))
    bar = "█" * filled + "░" * (_BAR - filled)
    return Text.assemble(f"{bar} ", (counts, "bold"), f" · {title} · {printable(state.clerk)}\n", below)


def _outlook(queue: Queue, say: Translator) -> str:
    if isinstance(queue, FirstItems):
        return say("Working out the estimate. Until then, likely links with many ads come first.")
    if (outlook := queue.outlook()) is None:
        return say("No estimate yet, so likely links with many ads come first.")
    if outlook.is_settled:
        return say(
            "{quarter}: {estimate} (SE {se}); the open items can no longer matter",
            quarter=quarter_name(outlook.quarter),
            estimate=figure(outlook.estimate),
            se=figure(outlook.se),
        )
    return say(
        "{quarter}: {estimate} (SE {se}); open items can move it {low} to {high}",
        quarter=quarter_name(outlook.quarter),
        estimate=figure(outlook.estimate),
        se=figure(outlook.se),
        low=figure(round(outlook.low), "+,"),
        high=figure(round(outlook.high), "+,"),
    )


def end_text(state: ReviewState, say: Translator, is_in_list: bool) -> Text:
    if is_in_list:
        return Text(say("No line is in hand. v narrows the list anew; Esc goes back to the cards."))
    lines = [Text(say("Nothing is left here."), "bold")]
    if left := state.work.left():
        lines.append(Text(say("{count} more are with other clerks or left for later; Space looks again.", count=left)))
    if isinstance(state.work, AuditSample):
        lines.append(Text(say("u undoes, q quits and shows the error rates.")))
    else:
        lines.append(Text(say("u undoes, f changes the filter, h shows the history, q quits.")))
    return Text("\n\n").join(lines)
