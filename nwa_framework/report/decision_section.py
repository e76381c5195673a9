"""The report's section on scenarios and conditions."""

from dataclasses import replace

from nwa_framework.report import risk, schedule, words
from nwa_framework.report.charts import futures
from nwa_framework.report.decision import Decision
from nwa_framework.report.page import Aside, Block, Section
from nwa_framework.report.view import View

MOST_OPEN_SCHEDULES = 3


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
        f"{why}, so one plan and one upgrade year serve all {decision.cases}."
        f"{_aim(decision) if decision.has_scenarios else ''}"
    ]
    return [*blocks, *_committed(decision, "What to commit to")]


def _branches(decision: Decision) -> list[Block]:
    text = f"The scenario is known {decision.known}."
    if decision.revealed_year:
        text += " What is bought or ordered before then must serve every scenario."
    schedules = list(decision.schedules())
    folded = len(schedules) > MOST_OPEN_SCHEDULES
    return [
        " ".join([text + _aim(decision), *decision.committed_outlay(), *decision.undated()]),
        *_committed(decision, "What to commit to now"),
        *decision.then(list(decision.scenarios)).split(),
        *(replace(table, folded=folded) for table in schedules),
    ]


def _cases(decision: Decision) -> str:
    subject = "each scenario" if decision.has_scenarios else "the study"
    conditions = words.count(len(decision.conditions) - 1, "condition")
    return f"The {decision.cases} are {subject} as it stands and in {conditions}."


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
