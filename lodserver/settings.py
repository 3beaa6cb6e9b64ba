"""The table of settings, read from lodserver.toml and from LODSERVER_* variables."""

import difflib
import json
import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pyoxigraph import NamedNode

from ingest.patterns import Pattern
from lodserver.errors import SiteError
from lodserver.naming_settings import declared_schemes, view_suffixes
from tiles.files import publish

_ADDRESS = re.compile(r"https?://(?:[\w.-]+|\[[0-9a-fA-F:.]+\])(?::\d{1,5})?(?:/[\w.~/-]*)?", re.A)

_TABLES = {"schemes": declared_schemes, "view_suffixes": view_suffixes}


def _about(meaning: str, least: float = 1, choices: tuple[str, ...] = ()) -> dict[str, Any]:
    return {"meaning": meaning, "least": least, "choices": choices}


@dataclass(frozen=True)
class Settings:
    base_url: str = field(
        default="http://127.0.0.1:8000/",
        metadata=_about("What every IRI begins with. `lodserver rebase` changes it."),
    )
    title: str = field(default="Manuscripts", metadata=_about("The site's name, on every page."))
    license: str = field(
        default="", metadata=_about("The address of the licence under which the data is offered.")
    )
    contact_email: str = field(
        default="", metadata=_about("The address that harvesters are told to write to.")
    )
    registration: str = field(
        default="closed",
        metadata=_about(
            "How people get accounts: closed, approval (by an admin) or email (by a link).",
            choices=("closed", "approval", "email"),
        ),
    )
    moderation: bool = field(
        default=False, metadata=_about("Whether contributors' public work waits for an editor.")
    )
    smtp_host: str = field(default="", metadata=_about("The server that sends the site's e-mail."))
    smtp_port: int = field(default=25, metadata=_about("Its port."))
    smtp_security: str = field(
        default="none",
        metadata=_about("none, starttls or tls.", choices=("none", "starttls", "tls")),
    )
    smtp_user: str = field(default="", metadata=_about("The name to sign in to it with, if any."))
    smtp_password: str = field(default="", repr=False, metadata=_about("The password for that."))
    mail_from: str = field(default="", metadata=_about("The address that the e-mail comes from."))
    max_download_pages: int = field(
        default=1000, metadata=_about("The most pages in one download from the site.")
    )
    max_image_pixels: int = field(
        default=50_000_000,
        metadata=_about("The most pixels in any one image served.", least=512 * 512),
    )
    ingest_workers: int = field(
        default=0, metadata=_about("Processes that convert images; 0 is enough for all cores.", 0)
    )
    lossless_tiles: bool = field(
        default=False,
        metadata=_about("Whether new tiles keep every pixel, at many times the size."),
    )
    watch_settle_seconds: float = field(
        default=5, metadata=_about("How long a file in a drop folder must stand still.", 0.1)
    )
    max_scan_pixels: int = field(
        default=1_000_000_000, metadata=_about("The most pixels in one page of a scan.")
    )
    max_file_mb: int = field(
        default=16_384, metadata=_about("Megabytes in one scan, or in one uploaded file.")
    )
    max_zip_mb: int = field(default=131_072, metadata=_about("Megabytes that a ZIP may unpack to."))
    ingest_timeout: float = field(
        default=3600, metadata=_about("Seconds that reading one file may take.", 0.1)
    )
    min_free_mb: int = field(
        default=100, metadata=_about("Megabytes of the disk that an ingest leaves free.", 0)
    )
    max_upload_mb: int = field(
        default=64, metadata=_about("Megabytes in an editor's update, or in a document for /store.")
    )
    max_change_statements: int = field(
        default=500_000, metadata=_about("Statements in one update, or document for /store.")
    )
    fetch_timeout: float = field(
        default=30, metadata=_about("Seconds that one request to another server may take.", 0.1)
    )
    fetch_max_mb: int = field(
        default=50, metadata=_about("Megabytes in its answer, or in a IIIF file.")
    )
    fetch_max_redirects: int = field(default=5, metadata=_about("Redirects that it may follow.", 0))
    fetch_max_requests: int = field(
        default=10_000, metadata=_about("Requests in one import, or one visit to a partner.", 0)
    )
    fetch_private_addresses: bool = field(
        default=False, metadata=_about("Whether it may go to this machine or a private network.")
    )
    partner_minutes: float = field(
        default=15, metadata=_about("Minutes between visits to each partner.", 0.01)
    )
    rate_limit: int = field(
        default=300,
        metadata=_about("Searches, queries and downloads a minute for one client; 0 is any.", 0),
    )
    access_log: bool = field(default=False, metadata=_about("Whether each request is logged."))
    log_format: str = field(
        default="text", metadata=_about("text or json.", choices=("text", "json"))
    )
    mirror_query: str = field(
        default="", metadata=_about("The SPARQL endpoint of a store that mirrors the public graph.")
    )
    mirror_update: str = field(default="", metadata=_about("Its address for updates, if another."))
    mirror_user: str = field(default="", metadata=_about("The name to sign in to it with, if any."))
    mirror_password: str = field(default="", repr=False, metadata=_about("The password for that."))
    mirror_graph: str = field(
        default="urn:lodserver:mirror", metadata=_about("The graph there that is ours to empty.")
    )
    mirror_answers: bool = field(
        default=False, metadata=_about("Whether strangers' queries are sent on to the mirror.")
    )
    source_deadline: float = field(
        default=5, metadata=_about("Seconds that a search waits for other libraries.", 0.1)
    )
    source_rest: float = field(
        default=30, metadata=_about("Seconds that a failing source is first left alone.", 0.1)
    )
    search_timeout: float = field(default=5, metadata=_about("Seconds that a search may run.", 0.1))
    sparql_workers: int = field(default=4, metadata=_about("Queries that run at the same time."))
    sparql_queue: int = field(
        default=24, metadata=_about("Queries that may wait for a worker; more get 503.", 0)
    )
    sparql_timeout: float = field(default=30, metadata=_about("Seconds that a query may run.", 0.1))
    sparql_memory_mb: int = field(
        default=1024, metadata=_about("Megabytes of memory that a query's worker may use.", 64)
    )
    sparql_max_query_kb: int = field(default=256, metadata=_about("Kilobytes in a query's text."))
    sparql_max_result_mb: int = field(default=256, metadata=_about("Megabytes in one result."))
    sparql_cache_mb: int = field(
        default=64, metadata=_about("Megabytes of results kept for the next asker; 0 is none.", 0)
    )
    sparql_services: tuple[str, ...] = field(
        default=(), metadata=_about("The endpoints that a query may call with SERVICE.")
    )
    view_suffixes: tuple[tuple[str, str], ...] = field(
        default=(), metadata=_about('Endings of names that mark another view, as in ["uv", "ir"].')
    )
    schemes: tuple[Pattern, ...] = field(
        default=(),
        metadata=_about("Naming schemes, each a table [schemes.NAME] at the end of this file."),
    )


def read_settings(path: Path, environment: Mapping[str, str]) -> Settings:
    known = {setting.name: setting for setting in fields(Settings)}
    values = {}
    for name, value in _read_toml(path).items():
        if name not in known:
            nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
            raise SiteError(f"{path} has an unknown setting, {name}. Did you mean {nearest}?")
        values[name] = _checked(known[name], value, f"{name} in {path}")
    for name, setting in known.items():
        variable = f"LODSERVER_{name.upper()}"
        if variable in environment:
            values[name] = _checked(setting, environment[variable], variable)
    return _coherent(Settings(**values))


def _coherent(settings: Settings) -> Settings:
    if settings.registration == "email" and not settings.smtp_host:
        raise SiteError("The setting registration is email, so smtp_host must name a server.")
    if settings.smtp_host and not re.fullmatch(r"[\w.+-]+@[\w.-]+", settings.mail_from, re.A):
        raise SiteError("With smtp_host, the setting mail_from must be an e-mail address.")
    if settings.contact_email and not re.fullmatch(r"\S+@(\S+\.)+\S+", settings.contact_email):
        raise SiteError("The setting contact_email must be an e-mail address.")
    for name in ("mirror_query", "mirror_update"):
        if not re.fullmatch(r"(https?://\S+)?", getattr(settings, name)):
            raise SiteError(f"The setting {name} must be an address that begins with http.")
    return settings


def settings_text(base_url: str, title: str | None = None) -> str:
    """A new settings file, which shows every other setting at its default, switched off."""
    chosen = {"base_url": base_url, "title": title}
    return "\n".join(
        f"# {setting.metadata['meaning']}\n{'' if chosen.get(setting.name) else '# '}"
        f"{setting.name} = {json.dumps(chosen.get(setting.name) or setting.default)}\n"
        for setting in fields(Settings)
    )


def set_base_url(path: Path, base_url: str) -> None:
    """Rewrites that one line of a settings file, and keeps the rest as its owner wrote it."""
    line = f"base_url = {json.dumps(base_url)}"
    text, found = re.subn(r"""(?m)^[ \t]*["']?base_url["']?[ \t]*=.*""", line, _text_of(path))
    write_settings(path, text if found else f"{line}\n{text}")


def write_settings(path: Path, text: str) -> None:
    draft = path.with_suffix(".new")
    draft.write_text(text, encoding="utf-8")
    publish(draft, path)


def as_base_url(address: str) -> str:
    """
    >>> as_base_url("https://example.org/archive")
    'https://example.org/archive/'
    """
    if not _ADDRESS.fullmatch(address):
        raise ValueError("an http or https address in ASCII, such as https://example.org/")
    return address if address.endswith("/") else f"{address}/"


def is_trial_address(address: str) -> bool:
    """Whether an address reaches this machine only. One with a path is a proxy's."""
    parts = urlsplit(address)
    host = parts.hostname or ""
    return parts.path == "/" and (host in ("localhost", "::1") or host.startswith("127."))


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(_text_of(path))
    except tomllib.TOMLDecodeError as error:
        raise SiteError(f"{path} is not valid TOML: {error}.") from error


def _text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
        is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        return re.sub("\r\n?", "\n", data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except FileNotFoundError:
        return ""
    except UnicodeDecodeError as error:
        raise SiteError(f"{path} is not in UTF-8. Save it in that encoding.") from error


def _checked(setting: Field[Any], value: Any, where: str) -> Any:
    try:
        if setting.type in (int, float):
            return _number(value, setting.type is int, setting.metadata["least"])
        if setting.type is bool:
            return _one_of(value, ("true", "false")) == "true"
        if setting.metadata["choices"]:
            return _one_of(value, setting.metadata["choices"])
        if setting.name in _TABLES:
            return _TABLES[setting.name](value)
        if setting.type is not str:
            return _addresses(value)
        if not isinstance(value, str):
            raise ValueError("text in quotes")
        if setting.name == "mirror_graph" or (setting.name == "license" and value):
            return _iri(value.strip())
        return as_base_url(value.strip()) if setting.name == "base_url" else value
    except ValueError as expected:
        raise SiteError(f"{where} is {value!r}, but it must be {expected}.") from None


def _one_of(value: Any, choices: tuple[str, ...]) -> str:
    if (chosen := str(value).strip().lower()) not in choices:
        raise ValueError(" or ".join(choices))
    return chosen


def _iri(value: str) -> str:
    try:
        return NamedNode(value).value
    except ValueError:
        raise ValueError(
            "an address, such as https://creativecommons.org/licenses/by/4.0/"
        ) from None


def _number(value: Any, whole: bool, least: float) -> float:
    try:
        number = float(str(value))
    except ValueError:
        number = math.nan
    if not least <= number < 1e12 or (whole and not number.is_integer()):
        raise ValueError(f"a {'whole ' if whole else ''}number, {least:,} or more")
    return int(number) if whole else number


def _addresses(value: Any) -> tuple[str, ...]:
    if isinstance(value, str):  # from a variable: a list as in TOML, or plain addresses
        value = re.findall(r"""[^\s,"'\[][^\s,"']*""", re.sub(r"^\s*\[(.*)\]\s*$", r"\1", value))
    if not isinstance(value, list) or not all(re.match("https?://", str(each)) for each in value):
        raise ValueError('a list of addresses, such as ["https://example.org/sparql"]')
    return tuple(value)
