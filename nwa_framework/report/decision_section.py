"""The report's section on scenarios and conditions."""

from nwa_framework.report import risk, schedule
from nwa_framework.report.charts import futures
from nwa_framework.report.decision import Decision
from nwa_framework.report.page import Aside, Block, Section
from nwa_framework.report.view import View
from nwa_framework.study.uncertainty import AS_IT_STANDS


def sections(view: View) -> list[Section]:
    decision = view.decision
    if not decision.has_cases:
        return []
    blocks = [
        *(_branches(decision) if decision.branches else _one_plan(decision)),
        *(_scenarios(view) if decision.has_scenarios else []),
    ]
    if decision.has_conditions:
        blocks += [
            f"{_cases(decision)} {risk.sizing_condition(decision)}",
            *risk.conditions(decision).split(),
        ]
    if alone := " ".join(risk.study_alone(decision)):
        blocks.append(Aside("Against a plan for the study alone", alone))
    return [Section("The decision", blocks)]


def _one_plan(decision: Decision) -> list[Block]:
    why = "No scenario comes to be known within the horizon"
    if not decision.has_scenarios:
        why = "No condition is known when buying"
    blocks: list[Block] = [
        f"{why}, so one plan and one upgrade year serve them all."
        f"{_aim(decision) if decision.has_scenarios else ''}"
    ]
    return [*blocks, *_committed(decision, "What to commit to")]


def _branches(decision: Decision) -> list[Block]:
    text = f"The scenario is known {decision.known}."
    if decision.revealed_year:
        text += " What is bought or ordered before then must serve every scenario."
    return [
        " ".join([text + _aim(decision), *decision.committed_outlay(), *decision.undated()]),
        *_committed(decision, "What to commit to now"),
        *decision.then(list(decision.scenarios)).split(),
        *decision.later_by_year().split(kept=2),
    ]


def _cases(decision: Decision) -> str:
    subject = "each scenario" if decision.has_scenarios else "the study"
    names = [name for name in decision.conditions if name != AS_IT_STANDS]
    others = f"the condition {names[0]}" if len(names) == 1 else f"each of {len(names)} conditions"
    return f"There are {decision.cases}: {subject} as it stands, and in {others}."


def _aim(decision: Decision) -> str:
    if decision.minimises_regret:
        return " The aim is the least worst regret, and then the least mean cost."
    return " The aim is the least mean cost, by the scenarios' chances."


def _committed(decision: Decision, title: str) -> list[Block]:
    return [*schedule.by_year(title, decision.committed, decision.calendar).split()]


def _scenarios(view: View) -> list[Block]:
    decision, chart = view.decision, futures.regret(view)
    return [
        " ".join(risk.worth(decision)),
        risk.regrets(decision, list(decision.scenarios)),
        *([chart] if chart.figure["data"] else []),
    ]
