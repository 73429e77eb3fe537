"""The step that applies an estimator to a block, and keeps only a summary of its estimates."""

from evtlib.study.columns import Columns
from evtlib.study.estimate import Block
from evtlib.study.metrics import summarise, truths
from evtlib.study.store import Writer
from evtlib.study.task import Task


def estimate_summary(task: Task, out: Writer) -> None:
    block = Block(task)
    columns = Columns(fields for _, fields in block)
    out.write(summarise(columns, truths(task.spec["truth"], block.points)).to_arrow())
    out.notes["points"] = block.points
