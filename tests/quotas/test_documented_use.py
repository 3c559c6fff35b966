import re
from pathlib import Path

from quotas import Options, optimise, read_settings
from simulation.build import build_hospital
from simulation.example import example_hospital

DOCS = Path(__file__).resolve().parents[2] / "docs"


def examples(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))


def test_the_library_page_runs_from_top_to_bottom(capsys):
    exec(examples("library.md", "python"), {})
    printed = capsys.readouterr().out
    assert re.search(r"^quotas -\d+\.\d% ", printed, re.MULTILINE)
    assert "Thoracic surgery takes no ICU patients on Friday" in printed


def test_the_settings_page_fits_the_example_hospital(tmp_path):
    (path := tmp_path / "settings.toml").write_text(examples("settings.md", "toml"), "utf-8")
    example, file = example_hospital(), read_settings(path)
    hospital = build_hospital(example.cases, example.schedule, file.hospital)
    plan = optimise(hospital, "quotas", file.limits(example.schedule), search=False)
    quotas = dict(zip(hospital.names, plan.places.icu.tolist(), strict=True))
    assert [icu.beds for icu in hospital.icus] == [14, 10]
    assert (quotas["Cardiac surgery"][0], quotas["Thoracic surgery"][4]) == (4, 0)
    assert all("theatre list" in str(warning) for warning in plan.warnings)
    assert Options(**file.options).max_delay_days == 4
    assert file.limits(example.schedule).max_delay_days == {"Thoracic surgery": 5}
