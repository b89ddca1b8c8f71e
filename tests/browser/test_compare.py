import csv
import io

from fmcsp.solver.solving import prepare


def test_a_quick_comparison_with_an_outside_front(app, tmp_path):
    for algorithm in ("mpso", "mosa", "impso-ta"):
        prepare(algorithm)
    outside = tmp_path / "theirs.csv"
    outside.write_text("makespan,total_flow_time\n900,13000\n", encoding="utf-8")
    app.open("compare")
    app.pick("Budget", "Equal evaluations")
    app.press("Run the comparison")
    app.sees("What the indicators measure")
    app.sees("the proven front")
    app.press("Add a front")
    app.upload(outside)
    app.page.keyboard.press("Escape")
    app.sees("theirs.csv")

    rows = list(csv.DictReader(io.StringIO(app.download("CSV", which=1).decode("utf-8-sig"))))
    assert [row["front"] for row in rows] == ["ig-pls", "mpso", "mosa", "impso-ta", "theirs.csv"]
    assert [row["evaluations"] for row in rows] == ["50000"] * 4 + [""]
    assert float(rows[0]["hypervolume"]) > float(rows[-1]["hypervolume"])
