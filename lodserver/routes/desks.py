"""The desk of whoever sent the request in hand, and the work that it names."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from flask import request
from pyoxigraph import NamedNode
from werkzeug import Response
from werkzeug.exceptions import Gone, NotFound

from lodserver.annotating.desk import Desk
from lodserver.annotating.rights import Rights
from lodserver.annotating.sending import Sender
from lodserver.routes.context import archive, no_content, onward, site, user
from lodserver.routes.credentials import author
from ontology.messages import say
from queries.works import Work


def rights() -> Rights | None:
    folder, who = site().folder, user()
    if who is None:
        return None
    groups, view = folder.groups.of(who), archive().view
    return Rights(who, groups, view, folder.iris, folder.settings.moderation)


@contextmanager
def at_the_desk() -> Iterator[Desk]:
    """Other writers wait meanwhile, so what is read in the block is still so when it is saved."""
    author()
    own, gate = rights(), site().folder.gate
    assert own  # or there would be no author
    with gate.turn():
        yield Desk(own, archive(), gate)


def sender() -> Sender:
    return Sender(archive(), site().folder.iris.base)


def named(written: str | None) -> NamedNode:
    with suppress(ValueError):
        return NamedNode(written or "")
    raise NotFound(say("There is nothing at %(iri)s.", iri=written))


def work_at(iri: NamedNode) -> Work:
    view = archive().view
    if work := archive().work(iri):
        return work
    if not view.describes(iri) and not view.is_out_of_sight(iri):
        raise Gone(say("%(iri)s has been deleted.", iri=iri.value))
    raise NotFound(say("There is no annotation or reading at %(iri)s.", iri=iri.value))


def tags_given() -> list[str]:
    """An ETag of any of a work's formats begins with the work's own tag."""
    tags = request.if_match.as_set(include_weak=True) | set(request.form.getlist("tag"))
    return [tag.partition("-")[0] for tag in tags]


def done() -> Response:
    """The answer to a small form, which the workbench sends without leaving the page."""
    return onward() if "next" in request.form else no_content()
