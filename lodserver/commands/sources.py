"""The registry of sources."""

from contextlib import suppress
from urllib.parse import urlsplit

from ingest.fetching import is_public
from lodserver.console import Console, print_line
from lodserver.federation.registry import described
from lodserver.folder import DataFolder


def add_source(
    folder: DataFolder,
    console: Console,
    name: str,
    address: str,
    kind: str,
    fields: list[str],
    profile: dict[str, list[str]],
) -> int:
    source = folder.federation.sources.add(described(name, address, kind, fields, profile))
    host = (urlsplit(source.address).hostname or "").replace("localhost", "127.0.0.1")
    with suppress(ValueError):  # a name is looked up when the source is asked
        if not is_public(host) and not folder.settings.fetch_private_addresses:
            console.say(
                "Warning: It is at a private address, so fetch_private_addresses must be on."
            )
    print_line(console, f"Added {source.name}.")
    return 0


def list_sources(folder: DataFolder, console: Console) -> int:
    for source in (registry := folder.federation.sources).all():
        health = registry.health(source)
        latency = f"{health.milliseconds:.0f} ms" if health.answers else ""
        trouble = health.trouble if health.in_a_row else ""
        cells = source.name, source.kind, source.address, health.state, latency, trouble
        print_line(console, "\t".join(cells).rstrip())
    return 0


def remove_source(folder: DataFolder, console: Console, name: str) -> int:
    folder.federation.sources.remove(name)
    return 0


COMMANDS = (add_source, list_sources, remove_source)
