"""From a workbook with a setter, a tool and a tank to a printed plan that keeps their rules."""

from itertools import pairwise

from tests.exports.printed import printed_tables
from tests.io.tables.making import rows_of, xlsx

SHEETS = {
    "Jobs": "Job,Family,Mix,Tank,Fill,Due\nA1,Plain,30,60,90,300\nB1,Berry,20,60,80,300\nA2,Plain,30,60,70,420\n"
    "B2,Berry,25,60,90,500\nC1,Nut,20,45,60,500\n",
    "Changeovers": "Machine,From,To,Time\nFill,*,*,25\nFill,Start,*,20\nMix,*,*,10\n",
    "Machines": "Machine,Count,Held until,Cannot pause,Maximum wait\n"
    "Mix,1,,,0\nTank,2,next step ends,yes,40\nFill,2,,,\n",
    "Crews": "Crew or tool,Count,Machines,Needed for,Families\n"
    "Setter,1,Fill,changeover,\nCup die,1,Fill,mounted,Plain\n",
}


def test_from_a_workbook_to_a_printed_plan(app, tmp_path):
    book = tmp_path / "yoghurt.xlsx"
    book.write_bytes(xlsx(**{name: rows_of(text) for name, text in SHEETS.items()}).data)
    app.open("instance")
    app.tab("Upload")
    app.upload(book)
    app.sees("Each changeover on Fill needs one.")
    app.sees("a job stays on its machine until its next step ends")
    app.go("Solve")
    app.set_search(1)
    app.press("Find the best schedules")
    app.sees("Use this schedule")
    app.settle()
    app.press("Use this schedule")
    app.sees("Floor lists")
    app.settle()
    lists = {table[0][0].split(" ·")[0]: table[2:] for table in printed_tables(app.download("Print version").decode())}

    def spans(stage):
        """By job, or for the changeovers: start and end."""
        rows = [row for name, own in lists.items() if name.startswith(stage) for row in own]
        return [(row[1], int(row[3]), int(row[4])) for row in rows]

    def never_overlap(periods):
        return all(one[1] <= other[0] for one, other in pairwise(sorted(periods)))

    mixed, cured, filled = ({job: times for job, *times in spans(stage)} for stage in ("Mix", "Tank", "Fill"))
    assert sorted(cured) == ["A1", "A2", "B1", "B2", "C1"]
    assert all(mixed[job][1] == start and 0 <= filled[job][0] - end <= 40 for job, (start, end) in cured.items())
    assert never_overlap(times for task, *times in spans("Fill") if task == "Changeover")
    assert never_overlap([filled["A1"], filled["A2"]])
    for tank in ("Tank 1", "Tank 2"):
        assert never_overlap((start, filled[job][1]) for job, start, _ in spans(tank))
