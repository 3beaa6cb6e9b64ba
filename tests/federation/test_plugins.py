import re
import subprocess
import sys

from tests.mocks import answering, send
from tests.running import AFRESH, editing, lodserver
from tests.samples import ROOT, scan, write


def test_the_manuals_plug_in_is_installed_and_each_part_works(tmp_path, scans, monkeypatch, capfd):
    manual = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", manual, re.DOTALL):
        broken = 'broken = "nowhere:KIND"\n' * name.endswith(".toml")
        write(tmp_path / "source" / name, text + broken)
    options = "--quiet", "--no-build-isolation", "--no-deps", "--target", tmp_path / "installed"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, tmp_path / "source"], check=True
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "installed"))
    scan(scans / "p1.jpg")
    write(scans / "p1.lines", '["il avoit dit", " "]')
    write(scans / "p2.lines", "not JSON")
    settings = {"fetch_private_addresses": "true"}
    with (
        editing(tmp_path / "data", scans, command=AFRESH, **settings) as site,
        answering(lambda handler: send(handler, '[["https://example.org/1", "Far"]]')) as address,
    ):
        assert site.other.request(
            "POST", "sources", data={"name": "T", "address": address, "kind": "titles"}
        ).ok
        said = site.get("search", "application/json", q="avait", expand=1, scope="all").json()
        assert [each["shelfmark"] for each in said["hits"]] == ["scans / p1", "Far"]
        assert site.column("SELECT ?f { [] ms:layerOf ?page ; dc:format ?f }") == ["Lines"]
        assert "Lines as JSON" in site.get("id/scans", "text/html").text
        assert site.get("download", of=f"{site.url}id/scans", format="lines").json() == {
            "p1": ["il avoit dit"]
        }
        output = "--output", tmp_path / "out", "--data", site.data
        assert (
            lodserver("export", "all", "--format", "lines", *output, command=AFRESH).returncode == 0
        )
        assert (tmp_path / "out" / "archive.json").exists()
    complaints = capfd.readouterr().err
    assert "The plug-in broken in lodserver.sources is not used" in complaints
    assert re.search(r"p2.lines.*JSONDecodeError", complaints)
