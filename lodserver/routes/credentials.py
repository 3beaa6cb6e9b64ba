"""Who sent the request in hand, and whether they may write."""

import hmac
from urllib.parse import urlsplit

from flask import Blueprint, Response, abort, g, redirect, request, url_for
from werkzeug import Response as AnyResponse
from werkzeug.datastructures import Authorization, WWWAuthenticate
from werkzeug.exceptions import Forbidden, TooManyRequests, Unauthorized

from lodserver.accounts import SESSION, TOKEN_PREFIX, User
from lodserver.passwords import PAUSE_SECONDS, ThrottledError
from lodserver.routes.context import audience, root_path, site, this_page, user
from ontology.iris import fingerprint
from ontology.messages import say
from store.writes import Writer

blueprint = Blueprint("credentials", __name__)


@blueprint.before_app_request
def _identify() -> None:
    given = request.authorization
    if given and given.type == "bearer":
        g.user = _holder_of(given.token or "")
    elif given and given.type == "basic":
        g.user = _by_name(given)
    if not user() and (secret := request.cookies.get(cookie_name())):
        g.user = site().folder.accounts.signed_in_with(secret)
        g.session = secret if g.user else None


@blueprint.after_app_request
def _keep_from_shared_caches(response: Response) -> Response:
    if user():
        response.cache_control.private = True
        response.vary.update(
            ("Authorization", "Cookie") if g.get("session") else ("Authorization",)
        )
    return response


def cookie_name() -> str:
    """Browsers share cookies between the sites of one host, whatever their ports."""
    return f"lodserver-{fingerprint(site().folder.iris.base, 8)}"


@blueprint.app_template_global()
def form_key() -> str:
    """What our forms carry, and another site's form cannot know."""
    return hmac.new((g.get("session") or "").encode(), b"form", "sha256").hexdigest()


def check_form_key() -> None:
    if not g.get("session"):  # and a program's body is left unread
        return
    given = request.headers.get("X-Form-Key") or request.form.get("form_key", "")
    if not hmac.compare_digest(given.encode(), form_key().encode()):
        raise Forbidden(say("This form is from another site or an earlier sign-in. Open it again."))


def check_is_from_our_page() -> None:
    """For the forms of people who have no session yet, and so no key."""
    base = site().folder.iris.base
    origin = urlsplit(request.headers.get("Origin", base)).netloc
    by_origin = "same-origin" if origin in (request.host, urlsplit(base).netloc) else "cross-site"
    if request.headers.get("Sec-Fetch-Site", by_origin) not in ("same-origin", "none"):
        raise Forbidden(say("Another site sent this form. Open it here, if you meant to."))


def signed_in(person: User, response: AnyResponse) -> AnyResponse:
    site().folder.accounts.close_session(g.get("session") or "")
    response.set_cookie(
        cookie_name(),
        site().folder.accounts.open_session(person),
        max_age=SESSION,
        path=root_path(),
        secure=site().folder.iris.base.startswith("https:"),
        httponly=True,
        samesite="Lax",
    )
    return response


def author() -> User:
    """Whoever sent a write: by a token, or by a cookie together with the key of our forms."""
    if (sender := user()) is None:
        raise _challenge(
            say(
                "You are not signed in. Sign in on another tab and try again; "
                "a program sends `Authorization: Bearer TOKEN`."
            )
        )
    check_form_key()
    return sender


def signed_in_as(role: str) -> User:
    """For a page, to which a stranger comes back after signing in, and for its forms."""
    is_reading = request.method in ("GET", "HEAD")
    if is_reading and user() is None:
        abort(redirect(url_for("signing_in.form", next=this_page())))
    sender = user() if is_reading else author()
    if not (sender and sender.ranks_as(role)):
        raise Forbidden(say("Your role does not allow this."))
    return sender


def writer(*, by_form: bool = False) -> Writer:
    """The sender's way to the gate. Only an editor has one.

    A browser sends its cookie unasked, so the cookie counts only with one of our own forms.
    """
    sender = user() if by_form or not g.get("session") else None
    if sender is None:
        raise _challenge(
            say("You are not signed in. Sign in on another tab, then go back and send it again.")
            if by_form
            else "Writing needs an editor's token, in the header `Authorization: Bearer TOKEN`. "
            "`lodserver token create NAME` makes one."
        )
    if not sender.ranks_as("editor"):
        raise Forbidden(f"{sender.name} is a {sender.role}, and only editors may write RDF.")
    if by_form and request.method == "POST":
        check_form_key()
    return site().folder.writer(sender.name, audience())


def _holder_of(token: str) -> User:
    if holder := site().folder.accounts.holder_of(token):
        return holder
    raise _challenge("This token is not known here, or has been revoked.", error="invalid_token")


def _by_name(given: Authorization) -> User | None:
    """For clients that know only HTTP Basic. A token may stand in the place of the password."""
    password = given.password or ""
    if password.startswith(TOKEN_PREFIX) and (holder := site().folder.accounts.holder_of(password)):
        return holder
    named = site().folder.accounts.find(given.username or "")
    if named is None:
        return None  # it may be meant for a proxy in front of the site
    try:
        if site().passwords.is_right(named, password):
            return named
    except ThrottledError as error:
        raise TooManyRequests(str(error), retry_after=PAUSE_SECONDS) from None
    raise _challenge(f"That is neither the password of {named.name} nor a token.")


def _challenge(detail: str, **parameters: str) -> Unauthorized:
    # Never Basic: a browser would keep that password, and send it with other sites' forms.
    challenge = WWWAuthenticate("Bearer", {"realm": "lodserver", **parameters})
    return Unauthorized(detail, www_authenticate=challenge)
