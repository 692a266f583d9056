import json

import pytest

RIVAL = """
[pvcore.models]
crashes = rival_crashes:model
not_a_model = json:loads
bishop = json:loads
renamed = pvcore._models:desoto
[pvcore.commands]
crashes = rival_crashes:command
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory, python):
    """Runs the command line beside a distribution full of broken plugins."""
    site = tmp_path_factory.mktemp("site")
    info = site / "rival-2.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: rival\nVersion: 2.0\n")
    (info / "entry_points.txt").write_text(RIVAL)
    (site / "rival_crashes.py").write_text("raise OSError('no licence \\x1b[31m')\n")
    return lambda *arguments: python("-m", "pvcore", *arguments, PYTHONPATH=str(site))


def test_the_listing_gives_distribution_and_state(run):
    records = json.loads(run("plugins", "--json").stdout)
    broken = {(r["name"], r["distribution"].split()[0]) for r in records if r["error"]}
    names = ("crashes", "not_a_model", "bishop", "renamed")
    assert broken == {("bishop", "pvcore"), *((name, "rival") for name in names)}
    assert "\x1b" not in run("plugins").stdout


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("crashes", ["'crashes' from rival 2.0", "OSError: no licence"]),
        ("not_a_model", ["not a Model"]),
        ("bishop", ["both", "rival 2.0", "pvcore 0."]),
        ("renamed", ["calls itself 'desoto'"]),
    ],
)
def test_asking_for_a_broken_plugin_shows_its_error(run, model, words):
    result = run("fit", "rtc_france", "--model", model)
    assert result.returncode == 1
    assert all(word in result.stderr for word in words)
    assert "Traceback" not in result.stderr


def test_the_rest_still_works(run):
    assert json.loads(run("fit", "rtc_france", "--json").stdout)[0]["status"] == "ok"
    assert "Broken" in run("--help").stdout
    assert "no licence" in run("crashes", "--any").stderr
