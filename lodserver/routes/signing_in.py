"""/sign-in and /sign-out, for people in a browser, and what a page asks to stay signed in."""

from flask import Blueprint, g, jsonify, render_template, request
from werkzeug import Response

from lodserver.passwords import ThrottledError
from lodserver.routes.context import client, onward, root_path, site, user
from lodserver.routes.credentials import (
    check_form_key,
    check_is_from_our_page,
    cookie_name,
    form_key,
    signed_in,
)
from ontology.messages import say

blueprint = Blueprint("signing_in", __name__)


@blueprint.get("/sign-in")
def form() -> str:
    return render_template("sign_in.html")


@blueprint.post("/sign-in")
def sign_in() -> Response | tuple[str, int]:
    check_is_from_our_page()
    found = site().folder.accounts.find(request.form.get("name", "").strip())
    try:
        site().sign_ins.take(client())
        if not (found and site().passwords.is_right(found, request.form.get("password", ""))):
            return _refused(say("The name or the password is wrong."), 403)
    except ThrottledError as error:
        return _refused(str(error), 429)
    site().sign_ins.give_back(client())
    return signed_in(found, onward())


@blueprint.post("/sign-out")
def sign_out() -> Response:
    check_form_key()
    site().folder.accounts.close_session(g.get("session") or "")
    response = onward()
    response.delete_cookie(cookie_name(), path=root_path())
    return response


@blueprint.get("/session")
def session() -> Response:
    """For a page that was opened under an earlier sign-in, and still has work to save."""
    who = user() if g.get("session") else None
    response = jsonify({"user": who.name, "formKey": form_key()} if who else {})
    response.cache_control.no_store = True
    return response


def _refused(cause: str, status: int) -> tuple[str, int]:
    return render_template("sign_in.html", error=cause), status
