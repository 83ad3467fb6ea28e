"""wakat demo and simulate"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from linkage.messages import _, arranged, figure
from wakat.commands.options import Json, Output, Polish, Seed
from wakat.terminal import progress, say, show_table

_STEPS = 3 * 35


class SimulatedModel(StrEnum):
    negative = "negative"
    positive = "positive"
    none = "none"


def _numbers(text: str) -> Any:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise typer.BadParameter(_("write numbers with commas between them, as 0.05,0.15.")) from None


def _list(help: str) -> Any:
    return typer.Option(parser=_numbers, metavar="X,Y", help=help)


def simulate(
    study: Annotated[int, typer.Option(min=1, max=2, help="The paper's study; the second takes no parameters.")] = 1,
    sizes: Annotated[Any, _list(help="Each stratum's N. [default: 50000,20000]")] = None,
    alpha: Annotated[float | None, typer.Option(help="The dependence. [default: 0.05]")] = None,
    p1: Annotated[Any, _list(help="The CBOP rate, for all strata or for each. [default: 0.15]")] = None,
    p2: Annotated[Any, _list(help="Each stratum's Pracuj rate. [default: 0.05,0.15]")] = None,
    dependence: Annotated[SimulatedModel | None, typer.Option(help="The model. [default: negative]")] = None,
    found: Annotated[float | None, typer.Option(help="The share of true links found. [default: 1]")] = None,
    false: Annotated[float | None, typer.Option(help="The share of Pracuj-only entities wrongly linked.")] = None,
    audit: Annotated[Any, _list(help="Audit sizes: both lists, Pracuj alone. [default: 50,150]")] = None,
    runs: Annotated[int | None, typer.Option(help="[default: 2000; in study 2, 500 a step]")] = None,
    seed: Seed = 0,
    output: Output = None,
    polish: Polish = False,
    as_json: Json = False,
) -> None:
    """Measure the estimator's bias, spread and coverage by simulation.

    Example: wakat simulate --p1 0.15,0.18 --runs 5000
    """
    import pandas as pd

    from estimation import simulation
    from wakat.files.writer import check_output, write_table

    if audit and (len(audit) != 2 or not all(1 <= size <= 1e6 for size in audit)):
        raise typer.BadParameter(_("it takes two sizes of 1 or more, as 50,150."), param_hint="--audit")
    given = {"sizes": sizes, "alpha": alpha, "p1": p1, "p2": p2, "found": found, "false": false}
    given |= {"dependence": dependence and dependence.value, "audit": audit and tuple(map(int, audit))}
    given = {name: value for name, value in given.items() if value is not None}
    if study == 2 and given:
        raise typer.BadParameter(_("the second study sets its own parameters."), param_hint=f"--{next(iter(given))}")
    check_output(output)
    runs = (2_000, 500)[study - 1] if runs is None else runs
    try:
        with progress(_("Simulating")) as tell:
            steps = []
            for step in simulation.second_study(runs, seed) if study == 2 else ():
                steps.append(step)
                tell(len(steps), _STEPS)
            table = pd.concat(steps) if steps else simulation.simulate(**given, runs=runs, seed=seed).to_frame()
    except ValueError as error:
        raise typer.BadParameter(arranged("{error}.", error=error)) from None
    if output:
        write_table(table, output, polish)
    elif as_json:
        print(table.to_json(orient="records", indent=2))
    else:
        say(_("{runs:,} runs; bias and CV are relative, coverage is that of 95% intervals", runs=runs), "")
        _show(table)


def _show(table: Any) -> None:
    def cells(row: Any) -> list[str]:
        spec = ",.0f" if row.truth > 1 else ".4f"
        lead = [str(row.scenario), figure(row.p1_a, ".2f"), figure(row.p1_b, ".2f")] if "scenario" in table else []
        return [*lead, row.parameter, *map(figure, row[-7:], (spec, spec, "+.1%", ".1%", spec, ".1%", ".1%"))]

    header = [_("Scenario"), "p1 A", "p1 B"] if "scenario" in table else []
    header += ["", _("Truth"), _("Mean"), _("Bias"), _("CV"), "RMSE", _("Wald"), _("Log-normal")]
    show_table(header, map(cells, table.itertuples()))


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
