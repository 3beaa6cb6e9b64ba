"""Each way of installing, into a new environment outside the checkout, can do the main job."""

import re
import subprocess
import sys
import venv

import pytest

from tests.running import serving
from tests.samples import ROOT, alto, scan, write

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "--quiet", *arguments], check=True, timeout=600)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The second way of installing finds the dependencies that the first brought."""
    venv.create(path := tmp_path_factory.mktemp("env"))
    return path


def a_built_wheel(folder):
    """From a clone, since building in the checkout would replace the assets that it is serving.

    The build's tools are those at hand: installing from the repository shows that it names them.
    """
    subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)
    pip("wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder, folder / "clone")
    return next(folder.glob("*.whl"))


def the_repository(_):
    return f"git+{ROOT.resolve().as_uri()}"


@pytest.mark.parametrize("source", [a_built_wheel, the_repository])
def test_an_installed_lodserver_does_the_main_job(
    source, environment, scans, tmp_path, monkeypatch
):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each process compiles all
    pip("--python", environment, "uninstall", "--yes", "lodserver")
    pip("--python", environment, "install", "--no-compile", source(tmp_path))
    assert list(environment.glob("lib/*/site-packages/lodserver/web")) == []
    scan(scans / "ms_fr_1_f001.tif")
    write(scans / "ms_fr_1_f001.xml", alto("une ligne"))
    installed = {"command": [environment / "bin" / "lodserver"], "cwd": tmp_path}
    with serving("scans", **installed) as site:
        (hit,) = site.get("search", "application/json", q="ligne").json()["hits"]
        assert "une ligne" in site.get(hit["iri"], "text/turtle").text
        assets = re.findall(r'"/(static/[^"]+)"', site.get(hit["iri"], "text/html").text)
        assert {"static/viewer.js", "static/site.css"} <= set(assets)
        font = re.search(r"fonts/[\w.-]+woff2", site.get("static/site.css").text)[0]
        assert all(site.get(asset).ok for asset in [*assets, f"static/{font}"])
        (service,) = site.column("SELECT ?service { ?photo ms:imageService ?service }")
        assert site.get(f"{service}/full/max/0/default.jpg").ok
    if source is a_built_wheel:  # pip builds the same wheel from the repository
        assert_the_demo_runs(installed)


def assert_the_demo_runs(installed):
    with serving(verb="demo", **installed) as demo:
        assert "9 pages" in demo.get("").text
        assert all(demo.get(path).ok for path in ("static/sparql.js", "ontology", "sitemap.xml"))
        assert "lettre" in demo.get("sparql", "text/html", example="word").text
        editor = demo.signed(re.search(r"Bearer (\w+)", demo.said)[1])
        assert editor.update('INSERT DATA { :a rdfs:label "new" }').status_code == 204
