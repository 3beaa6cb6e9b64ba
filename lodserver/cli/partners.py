"""lodserver partner."""

from pathlib import Path

import click

from lodserver.cli.options import data_option, text
from lodserver.cli.running import run


@click.group()
def partner() -> None:
    """Follow other sites, to show their annotations on your pages."""


@partner.command("add")
@click.argument("address")
@click.option("--name", default="", help="What to credit it as, in the place of its own title.")
@data_option
def add(address: str, name: str, data: Path) -> None:
    """Follow a lodserver by its address, or any site by its IIIF Change Discovery feed."""
    run(data, "add_partner", address=text(address), name=text(name))


@partner.command("list")
@data_option
def list_all(data: Path) -> None:
    """Show each partner, and when it was last asked."""
    run(data, "list_partners")


@partner.command("sync")
@data_option
def sync(data: Path) -> None:
    """Ask every partner for its changes now."""
    run(data, "ask_partners")


@partner.command("remove")
@click.argument("name")
@data_option
def remove(name: str, data: Path) -> None:
    """Stop following a partner. Its annotations go."""
    run(data, "remove_partner", name=text(name))
