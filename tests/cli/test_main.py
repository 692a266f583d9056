import json

import pvcore


def test_version(python):
    assert python("-m", "pvcore", "--version").stdout.split()[1] == pvcore.__version__


def test_help_lists_commands_and_loads_nothing_heavy(python):
    result = python("-X", "importtime", "-m", "pvcore", "--help")
    for command in ("fit", "datasheet", "compare", "export", "plugins", "mppt"):
        assert f"\n  {command} " in result.stdout
    assert "Broken" not in result.stdout
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert not imported & {"scipy", "matplotlib", "pandas"}


def test_every_bundled_plugin_loads(python):
    records = json.loads(python("-m", "pvcore", "plugins", "--json").stdout)
    assert [record["error"] for record in records if record["state"] != "ok"] == []
    kinds = {record["kind"] for record in records}
    assert kinds == {"model", "optimizer", "reader", "command", "tracker"}


def test_bad_usage_exits_with_2(python):
    assert python("-m", "pvcore", "unheard-of").returncode == 2
