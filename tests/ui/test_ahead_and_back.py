from dataclasses import replace

from fmcsp.planning.schedule.evaluation import schedule_of
from fmcsp.planning.schedule.risk import at_risk
from tests.planning.test_adherence import HISTORY
from tests.ui.test_choosing import on_tab


def test_a_margin_reaches_the_search_and_the_past_takes_no_room_until_there_is_one(visit):
    planner = visit(sample="Filling line").go("solve").set("radio", "Stop by", "Evaluations")
    planner.set("number_input", "Evaluations", 500).set("number_input", "Margin before due dates (working hours)", 2)
    session = planner.solve().go("schedule").session
    assert session.result.margin == 2 and session.work.solved_as_preferred
    risky = next(iter(at_risk(schedule_of(session.result.instance, session.point))))
    assert any(button.label.replace("\\", "").startswith(f"{risky}, would be") for button in planner.app.button)
    assert "Plan against actual" not in on_tab(planner, "Update").text()

    later = replace(session.result, instance=replace(session.result.instance, history=HISTORY))
    session.revise(lambda work: replace(work, instance=later.instance, result=later), "an update")
    planner.run().set("radio", "Period", "By week")
    assert planner.app.dataframe[-1].value["On their planned day"].tolist() == ["0%", "75%"]
