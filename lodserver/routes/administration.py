"""/account, for one's own password and address, and /admin, for users and groups."""

from collections.abc import Callable

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask_babel import gettext
from werkzeug import Response
from werkzeug.exceptions import BadRequest

from lodserver.accounts import AccountError, User
from lodserver.passwords import ThrottledError
from lodserver.registry import checked_email
from lodserver.roles import ROLES
from lodserver.routes.context import public_address, site
from lodserver.routes.credentials import signed_in, signed_in_as
from lodserver.routes.joining import mail_later
from ontology.messages import say
from store.change import Audience, graph_of_group

blueprint = Blueprint("administration", __name__)


@blueprint.route("/account", methods=["GET", "POST"])
def account() -> Response:
    user, folder = signed_in_as("contributor"), site().folder
    if request.method != "POST":
        return _account(user)
    email, password = request.form.get("email", "").strip(), request.form.get("password")
    try:
        if not site().passwords.is_right(user, request.form.get("current", "")):
            raise AccountError(say("That is not your present password."))
        email = email and checked_email(email)
        folder.accounts.change(user.name, None, password or None)
        folder.registry.set_email(user, email)
    except (AccountError, ThrottledError) as error:
        return _account(user, 422, error=error)
    return signed_in(user, redirect(url_for("administration.account", saved=1), 303))


@blueprint.route("/admin", methods=["GET", "POST"])
def admin() -> Response:
    admin = signed_in_as("admin")
    if request.method != "POST":
        return _admin()
    name, action = request.form.get("name", "").strip(), request.form.get("action", "")
    try:
        if reset_for := _perform(action, name, admin):
            link = public_address(f"reset/{site().folder.registry.open_reset(reset_for)}")
            return _admin(link=link, link_for=reset_for.name)
    except AccountError as error:
        return _admin(422, error=error)
    return redirect(url_for("administration.admin"), 303)


def _perform(action: str, name: str, admin: User) -> User | None:
    """Whoever should now be given a link to set a password."""
    folder, group, role = site().folder, request.form.get("group", ""), request.form.get("role")
    if action in ("role", "remove") and folder.accounts.find(name) == admin:
        raise AccountError(say("Another administrator has to change or remove your account."))
    if action in ("add", "role") and role not in ROLES:
        raise BadRequest(f"The role is one of {', '.join(ROLES)}.")
    actions: dict[str, Callable[[], object]] = {
        "add": lambda: folder.accounts.add(name, role or "", None),
        "reset": lambda: folder.accounts.existing(name),
        "role": lambda: folder.accounts.change(name, role, None),
        "remove": lambda: folder.remove_user(name),
        "approve": lambda: _approve(name),
        "decline": lambda: folder.registry.withdraw(name),
        "add-group": lambda: folder.groups.add(name),
        "remove-group": lambda: _remove_group(group),
        "admit": lambda: folder.groups.admit(group, name),
        "dismiss": lambda: folder.groups.dismiss(group, name),
    }
    if action not in actions:
        raise BadRequest(f"The action is one of {', '.join(actions)}.")
    actions[action]()
    return folder.accounts.existing(name) if action in ("add", "reset") else None


def _approve(name: str) -> None:
    folder = site().folder
    user = folder.registry.admit(name)
    if folder.settings.smtp_host:
        text = gettext("Your account %(name)s is ready. Sign in here:", name=user.name)
        link = f"{folder.iris.base}sign-in"
        mail_later(folder.registry.email_of(user), gettext("Your account"), f"{text}\n\n{link}\n")


def _remove_group(name: str) -> None:
    folder = site().folder
    graphs = [graph_of_group(each) for each in folder.groups.members() if each == name]
    if not graphs:
        raise AccountError(say("There is no group %(name)s.", name=name))
    if folder.view(Audience(tuple(graphs))).has_graph(graphs[0]):
        raise AccountError(
            say("This group still has work in it. Its members can move or delete it.")
        )
    folder.groups.remove(name)


def _account(user: User, status: int = 200, **context: object) -> Response:
    email = request.form.get("email", site().folder.registry.email_of(user))
    return make_response(render_template("account.html", email=email, **context), status)


def _admin(status: int = 200, **context: object) -> Response:
    folder = site().folder
    page = render_template(
        "admin.html",
        users={user: folder.registry.email_of(user) for user in folder.accounts.users()},
        waiting=folder.registry.waiting(),
        groups=folder.groups.members(),
        roles=ROLES,
        **context,
    )
    return make_response(page, status)
