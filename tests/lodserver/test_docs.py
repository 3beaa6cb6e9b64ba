"""The manual names everything that is public, and its Python example works."""

import json
import re
from dataclasses import fields

import click

import lodserver
from ingest.schemes import SCHEMES
from lodserver import plugins
from lodserver.app import flask_app
from lodserver.cli import main
from lodserver.settings import Settings
from tests.samples import ROOT


def manual(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_every_command_and_option_is_documented():
    commands = {
        f"{name} {inner}".strip(): command
        for name, outer in main.commands.items()
        for inner, command in getattr(outer, "commands", {"": outer}).items()
    }
    for name, command in commands.items():
        (row,) = re.findall(rf"(?m)^\| `{name}[ `].*", manual("commands.md"))
        options = [each.opts[0] for each in command.params if isinstance(each, click.Option)]
        assert [option for option in options if option not in row + "--data"] == []


def test_every_setting_is_documented_with_its_default():
    for setting in fields(Settings):
        default = (
            "none"
            if setting.default in ((), "")
            else f"`{json.dumps(setting.default)}`".replace('"', "")
        )
        assert f"| `{setting.name}` | {default} |" in manual("commands.md")


def test_every_scheme_is_offered_and_documented():
    (option,) = [each for each in main.commands["ingest"].params if each.name == "scheme"]
    assert [name for name in SCHEMES if name not in option.help] == []
    assert [name for name in SCHEMES if f"`{name}`" not in manual("ingest.md")] == []


def test_every_route_is_documented(folder):
    starts = set()
    for rule in flask_app(folder).url_map.iter_rules():
        choices = re.match(r"/<any\((.*?)\)", rule.rule)
        starts |= set(choices[1].split(", ")) if choices else {rule.rule.split("<")[0][1:]}
    assert [start for start in starts if f"`/{start}" not in manual("http.md")] == []


def test_every_name_for_plug_ins_is_documented():
    assert [name for name in plugins.__all__ if f"`{name}" not in manual("plugins.md")] == []


def test_the_python_api_is_documented_and_its_example_runs(tmp_path, monkeypatch, capsys):
    assert [name for name in lodserver.__all__ if f"`{name}" not in manual("python.md")] == []
    assert all(getattr(lodserver, name) for name in lodserver.__all__)
    example, printed = re.findall(r"```\w+\n(.*?)```", manual("python.md"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out == printed
