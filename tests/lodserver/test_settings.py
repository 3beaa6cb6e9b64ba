import pytest

from lodserver.errors import SiteError
from lodserver.settings import Settings, read_settings, settings_text
from tests.samples import write


@pytest.fixture
def read(tmp_path):
    return lambda text, **variables: read_settings(write(tmp_path / "s.toml", text), variables)


def test_a_new_file_shows_every_default(read):
    text = settings_text(Settings.base_url)
    switched_on = "\n".join(line.removeprefix("# ") for line in text.splitlines() if " = " in line)
    assert read(text) == read(switched_on) == Settings()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_variables_override_the_file_in_any_usual_encoding(read, encoding):
    text = 'title = "Genève"\r\nsparql_timeout = 5\r\n'.encode(encoding)
    settings = read(text, LODSERVER_SPARQL_TIMEOUT="0.5")
    assert (settings.title, settings.sparql_timeout) == ("Genève", 0.5)


@pytest.mark.parametrize(
    "value", ["http://a/ https://b/", "http://a/,https://b/", '["http://a/", "https://b/"]']
)
def test_a_list_in_a_variable(read, value):
    assert read("", LODSERVER_SPARQL_SERVICES=value).sparql_services == ("http://a/", "https://b/")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sparql_timout = 1", "Did you mean sparql_timeout"),
        ('sparql_timeout = "soon"', "must be a number"),
        ("sparql_workers = 1.5", "whole number"),
        ("sparql_workers = true", "whole number"),
        ("max_image_pixels = 100", "262,144 or more"),
        ('base_url = "https://example.org/a b"', "address"),
        ("sparql_services = [1]", "list of addresses"),
        ("title = 3", "text in quotes"),
        ("title = ", "line 1|end of document"),
    ],
)
def test_a_bad_setting_is_named(read, text, words):
    with pytest.raises(SiteError, match=words):
        read(text)
