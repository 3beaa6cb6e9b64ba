"""/register, /confirm and /reset: the ways to an account for someone who is not signed in."""

import threading

from flask import Blueprint, current_app, redirect, render_template, request, url_for
from flask_babel import gettext
from werkzeug import Response
from werkzeug.exceptions import Forbidden

from lodserver.accounts import AccountError
from lodserver.mail import send_mail
from lodserver.passwords import ThrottledError
from lodserver.routes.context import client, root_path, site
from lodserver.routes.credentials import check_is_from_our_page, signed_in
from ontology.messages import say

blueprint = Blueprint("joining", __name__)


@blueprint.before_request
def _from_our_page() -> None:
    if request.method == "POST":
        check_is_from_our_page()


@blueprint.route("/register", methods=["GET", "POST"])
def register() -> tuple[str, int]:
    folder = site().folder
    if folder.settings.registration == "closed":
        raise Forbidden(
            say("This site takes no registrations. Ask whoever runs it for an account.")
        )
    if request.method != "POST":
        return _page("register")
    name, email = (request.form.get(each, "").strip() for each in ("name", "email"))
    by_email = folder.settings.registration == "email"
    try:
        site().mailings.take(client())
        secret = folder.registry.apply(name, email, request.form.get("password", ""), by_email)
    except AccountError as error:
        site().mailings.give_back(client())
        return _page("register", 422, error=error)
    except ThrottledError as error:
        return _page("register", 429, error=error)
    if not by_email:
        return _page("done", done=say("An administrator will look at your request."))
    try:
        text = gettext(
            "To confirm your account %(name)s, open this link within two days:", name=name
        )
        send_mail(
            folder.settings,
            email,
            gettext("Confirm your account"),
            _with_link(text, "confirm", secret),
        )
    except OSError as error:
        folder.registry.withdraw(name)
        current_app.logger.error("Mail could not be sent: %s", error)
        return _page("register", 503, error=say("The message could not be sent. Try again later."))
    return _page("done", done=say("We have sent you a link. Open it to confirm your account."))


@blueprint.get("/confirm/<secret>")
def confirm(secret: str) -> Response | tuple[str, int]:
    try:
        site().folder.registry.confirm(secret)
    except AccountError as error:
        return _page("done", 404, error=error)
    return redirect(url_for("signing_in.form", confirmed=1), 303)


@blueprint.route("/reset", methods=["GET", "POST"])
def forgotten() -> tuple[str, int]:
    """It answers alike, and as quickly, whether or not there is such an account."""
    folder = site().folder
    if not folder.settings.smtp_host:
        return _page("done", done=say("Ask an administrator for a link to set a new password."))
    if request.method != "POST":
        return _page("forgotten")
    try:
        site().mailings.take(client())
    except ThrottledError as error:
        return _page("forgotten", 429, error=error)
    for user in folder.registry.known_as(request.form.get("name", "").strip()):
        if email := folder.registry.email_of(user):
            text = gettext(
                "To set a new password for %(name)s, open this link within two hours:",
                name=user.name,
            )
            secret = folder.registry.open_reset(user)
            mail_later(email, gettext("A new password"), _with_link(text, "reset", secret))
    return _page("done", done=say("If that account has an address, we have sent a link to it."))


@blueprint.route("/reset/<secret>", methods=["GET", "POST"])
def reset(secret: str) -> Response | tuple[str, int]:
    try:
        user = site().folder.registry.resetting(secret)
    except AccountError as error:
        return _page("done", 404, error=error)
    if request.method != "POST":
        return _page("reset", name=user.name)
    try:
        site().folder.accounts.change(user.name, None, request.form.get("password", ""))
    except AccountError as error:
        return _page("reset", 422, name=user.name, error=error)
    site().passwords.forgive(user)
    return signed_in(user, redirect(root_path(), 303))


def mail_later(to: str, subject: str, text: str) -> None:
    settings, logger = site().folder.settings, current_app.logger

    def send() -> None:
        try:
            send_mail(settings, to, subject, text)
        except OSError as error:
            logger.error("Mail could not be sent: %s", error)

    threading.Thread(target=send, daemon=True).start()


def _with_link(text: str, route: str, secret: str) -> str:
    """From the base, since whoever asks for the message chooses the request's Host."""
    ignoring = gettext("If you did not ask for this, you need do nothing.")
    return f"{text}\n\n{site().folder.iris.base}{route}/{secret}\n\n{ignoring}\n"


def _page(step: str, status: int = 200, **context: object) -> tuple[str, int]:
    return render_template("joining.html", step=step, **context), status
