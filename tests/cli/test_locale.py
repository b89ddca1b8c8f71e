import json
import os
import subprocess
import sys


def test_foreign_names_on_the_command_line_survive_an_ascii_locale(tmp_path):
    jobs = tmp_path / "Aufträge.csv"
    jobs.write_text("Job,Family,Säge,塗装\nMaß,Weiß,4,2.5\n注文,Grün,3,6\n", encoding="utf-8")
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

    def answer(*arguments):
        return json.loads(subprocess.check_output([sys.executable, "-m", "fmcsp", *arguments], env=ascii_locale))

    assert answer("convert", jobs)["name"] == "Aufträge"
    # By hand: the jobs end at 9 and 11.5.
    scored = answer("evaluate", jobs, "--machines", "Säge,塗装", "--sequence", "注文,Maß", "--json")
    assert (scored["makespan"], scored["total_flow_time"]) == (11.5, 20.5)
