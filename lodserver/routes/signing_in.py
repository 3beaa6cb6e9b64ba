"""/sign-in and /sign-out, for people in a browser."""

import re

from flask import Blueprint, g, redirect, render_template, request
from werkzeug import Response

from lodserver.accounts import SESSION
from lodserver.passwords import ThrottledError
from lodserver.routes.context import root_path, site
from lodserver.routes.credentials import check_form_key, cookie_name

blueprint = Blueprint("signing_in", __name__)

_A_PAGE_OF_OURS = re.compile(r"/(?![/\\])[!-~]*")


@blueprint.get("/sign-in")
def form() -> str:
    return render_template("sign_in.html")


@blueprint.post("/sign-in")
def sign_in() -> Response | tuple[str, int]:
    accounts, passwords = site().folder.accounts, site().passwords
    if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
        return _refused("Another site sent this form. Sign in here, if you meant to.", 403)
    user = accounts.find(request.form.get("name", "").strip())
    try:
        if not (user and passwords.is_right(user, request.form.get("password", ""))):
            return _refused("The name or the password is wrong.", 403)
    except ThrottledError as error:
        return _refused(str(error), 429)
    response = _onward()
    response.set_cookie(
        cookie_name(),
        accounts.open_session(user),
        max_age=SESSION,
        path=root_path(),
        secure=site().folder.iris.base.startswith("https:"),
        httponly=True,
        samesite="Lax",
    )
    return response


@blueprint.post("/sign-out")
def sign_out() -> Response:
    check_form_key()
    site().folder.accounts.close_session(g.get("session") or "")
    response = _onward()
    response.delete_cookie(cookie_name(), path=root_path())
    return response


def _refused(cause: str, status: int) -> tuple[str, int]:
    return render_template("sign_in.html", error=cause), status


def _onward() -> Response:
    wanted = request.values.get("next", "")
    return redirect(wanted if _A_PAGE_OF_OURS.fullmatch(wanted) else root_path(), 303)
