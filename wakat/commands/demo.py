"""wakat demo"""

from pathlib import Path
from typing import Annotated

import typer

from wakat.commands.options import Seed


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where its files go.")] = Path("wakat-demo"),
    seed: Seed = 0,
) -> None:
    """Run every step on a simulated market of known size.

    Example: wakat demo
    """
    from wakat.demo.tour import run_demo

    root = context.find_root().command
    run_demo(folder, seed, lambda arguments: root.main(arguments, "wakat", standalone_mode=False))
