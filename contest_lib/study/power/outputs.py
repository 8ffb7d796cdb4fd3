"""Write the answer of a study on pilot data."""

from contest_lib.io.write import write_csv, write_figure, write_text
from contest_lib.study.power import FILES
from contest_lib.study.power.answer import find_answer
from contest_lib.study.power.wording import paragraphs
from contest_lib.study.run.plan import Plan


def write_answer(plan: Plan) -> None:
    """Write the `FILES` into the folder of the study's results."""
    from contest_lib.study.power.plots import draw_power

    answer = find_answer(plan)
    power, sizes, figure, text = (plan.out / name for name in FILES)
    write_csv(answer.power, power)
    write_csv(answer.sizes, sizes)
    write_figure(draw_power(answer), figure)
    write_text("\n\n".join(paragraphs(answer)) + "\n", text)
