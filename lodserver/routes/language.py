"""English or French: the browser's preference, unless the reader has chosen."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from flask import Blueprint
from flask_babel import format_datetime, format_decimal, get_translations
from werkzeug import Response

from lodserver.routes.context import language, onward, root_path
from ontology.messages import translated

blueprint = Blueprint("language", __name__)


def _plural(one: str, several: str) -> tuple[str, str]:
    """Marks the two forms for the catalogue."""
    return one, several


_COUNTED = {
    one.removeprefix("%(n)s "): (one, several)
    for one, several in (
        _plural("%(n)s collection", "%(n)s collections"),
        _plural("%(n)s concept", "%(n)s concepts"),
        _plural("%(n)s file", "%(n)s files"),
        _plural("%(n)s hit", "%(n)s hits"),
        _plural("%(n)s image", "%(n)s images"),
        _plural("%(n)s instance", "%(n)s instances"),
        _plural("%(n)s headword", "%(n)s headwords"),
        _plural("%(n)s item", "%(n)s items"),
        _plural("%(n)s line", "%(n)s lines"),
        _plural("%(n)s more line", "%(n)s more lines"),
        _plural("%(n)s page", "%(n)s pages"),
        _plural("%(n)s row", "%(n)s rows"),
        _plural("%(n)s statement", "%(n)s statements"),
        _plural("%(n)s transcribed line", "%(n)s transcribed lines"),
        _plural("%(n)s zone", "%(n)s zones"),
    )
}


@blueprint.get("/language/<any(en, fr):code>")
def switch(code: str) -> Response:
    response = onward()
    response.set_cookie("language", code, timedelta(days=365), path=root_path(), samesite="Lax")
    return response


@blueprint.after_app_request
def _label(response: Response) -> Response:
    if response.mimetype in ("text/html", "application/problem+json"):
        response.content_language = language()
        response.vary.update(("Accept-Language", "Cookie"))
    return response


@blueprint.app_template_filter()
def said(text: object) -> str:
    """One of our messages, or an error that carries one, in the reader's language."""
    return translated(str(text), in_catalogue)


@blueprint.app_template_filter()
def in_catalogue(text: str) -> str:
    """For wording that is ours but is kept as data, such as an example's question."""
    return str(get_translations().gettext(text)) if text else ""


@blueprint.app_template_filter()
def counted(number: int, noun: str) -> str:
    return str(get_translations().ngettext(*_COUNTED[noun], number)) % {"n": figure(number)}


@blueprint.app_template_filter()
def figure(number: int) -> str:
    return str(format_decimal(number))


@blueprint.app_template_filter()
def when(time: str) -> str:
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(time)
        in_utc = moment.astimezone(UTC) if moment.tzinfo else moment
        return f"{format_datetime(in_utc, 'd MMM y, HH:mm', rebase=False)} UTC"
    return time
