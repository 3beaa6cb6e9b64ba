"""`lodserver user` and `lodserver token`."""

import json
import re
import sys
from pathlib import Path

import click

from lodserver.cli.options import data_option, text
from lodserver.cli.running import run
from lodserver.roles import ROLES

_ROLE = click.Choice(ROLES, case_sensitive=False)
_name = click.argument("name", type=text)
_password_stdin = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input."
)


@click.group()
def user() -> None:
    """Add, list, change and remove accounts."""


@user.command("add")
@_name
@click.option("--role", type=_ROLE, required=True, help="What they may do.")
@_password_stdin
@data_option
def add_user(name: str, role: str, password_stdin: bool, data: Path) -> None:
    """Make an account. With no password, it signs in by token only."""
    password = _password() if password_stdin or sys.stdin.isatty() else None
    run(
        data,
        "add_user",
        name=name,
        role=role,
        password=password if password_stdin else password or None,
    )


@user.command("set")
@_name
@click.option("--role", type=_ROLE, help="A new role.")
@_password_stdin
@data_option
def set_user(name: str, role: str | None, password_stdin: bool, data: Path) -> None:
    """Change an account's role or password."""
    if not (role or password_stdin):
        raise click.UsageError("Give --role, --password-stdin, or both.")
    run(data, "set_user", name=name, role=role, password=_password() if password_stdin else None)


@user.command("remove")
@_name
@data_option
def remove_user(name: str, data: Path) -> None:
    """Close an account, and delete its tokens and private graph. Its public work stays."""
    run(data, "remove_user", name=name)


@user.command("list")
@data_option
def list_users(data: Path) -> None:
    """Print each account's name, role and private graph."""
    run(data, "list_users")


@click.group()
def token() -> None:
    """Create, list and revoke the tokens that programs sign in with."""


@token.command("create")
@_name
@click.option("--label", default="", type=text, metavar="TEXT", help="What it is for.")
@data_option
def create_token(name: str, label: str, data: Path) -> None:
    """Print a new token for a user. It is shown this once."""
    run(data, "create_token", name=name, label=label)


@token.command("list")
@click.argument("name", required=False, type=text)
@data_option
def list_tokens(name: str | None, data: Path) -> None:
    """Print each token's id, user, date and label."""
    run(data, "list_tokens", name=name)


@token.command("revoke")
@click.argument("id_or_token", type=text)
@data_option
def revoke_token(id_or_token: str, data: Path) -> None:
    """End a token at once."""
    run(data, "revoke_token", id_or_token=id_or_token)


def _password() -> str:
    if sys.stdin.isatty():
        typed = click.prompt(
            "Password", "", hide_input=True, confirmation_prompt=True, show_default=False, err=True
        )
        return str(typed)
    data = sys.stdin.buffer.read(16 * 1024)
    try:
        return re.split("[\r\n]", data.decode(json.detect_encoding(data)))[0]
    except UnicodeDecodeError:
        raise click.ClickException("The password is not in UTF-8.") from None
