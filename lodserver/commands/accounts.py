"""Accounts and tokens."""

from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from store.change import graph_of_user


def add_user(
    folder: DataFolder, console: Console, name: str, role: str, password: str | None
) -> int:
    user = folder.accounts.add(name, role, password)
    with_what = "a password" if password else "no password"
    print_line(console, f"Added {user.name}, as {user.role}, with {with_what}.")
    return 0


def set_user(
    folder: DataFolder, console: Console, name: str, role: str | None, password: str | None
) -> int:
    user = folder.accounts.change(name, role, password)
    print_line(console, f"Changed {user.name}, whose role is {user.role}.")
    return 0


def remove_user(folder: DataFolder, console: Console, name: str) -> int:
    name = folder.accounts.existing(name).name
    private = folder.remove_user(name)
    print_line(console, f"Removed {name}, with {counted(private, 'private statement')}.")
    return 0


def list_users(folder: DataFolder, console: Console) -> int:
    for user in folder.accounts.users():
        print_line(console, f"{user.name}\t{user.role}\t{graph_of_user(user.name).value}")
    return 0


def create_token(folder: DataFolder, console: Console, name: str, label: str) -> int:
    print_line(console, folder.accounts.create_token(name, " ".join(label.split())))
    return 0


def list_tokens(folder: DataFolder, console: Console, name: str | None) -> int:
    for token in folder.accounts.tokens(name):
        print_line(console, "\t".join(token))
    return 0


def revoke_token(folder: DataFolder, console: Console, id_or_token: str) -> int:
    folder.accounts.revoke(id_or_token)
    print_line(console, "Revoked.")
    return 0


COMMANDS = (add_user, set_user, remove_user, list_users, create_token, list_tokens, revoke_token)
