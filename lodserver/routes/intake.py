"""/ingest: uploads, and the jobs that bring files in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, jsonify, redirect, render_template, request, url_for
from werkzeug import Response as AnyResponse
from werkzeug.exceptions import BadRequest, Conflict, NotFound, UnprocessableEntity

from ingest.errors import HeldError
from ingest.iiif.values import web_address
from ingest.options import MB, minding_the_disk
from lodserver.formats import HTML, JSON
from lodserver.intake import runner
from lodserver.intake.jobs import Job, State
from lodserver.intake.uploads import LOOSE_FILES, Upload
from lodserver.negotiation import negotiate
from lodserver.paging import Paging
from lodserver.routes.context import no_content, page_number, public_address, site, user
from lodserver.routes.credentials import signed_in_as
from lodserver.routes.language import said
from ontology.messages import say

blueprint = Blueprint("intake", __name__)

_JOBS_PER_PAGE = 20
_LINES_PER_PAGE = 200
_MOST_PARTS = 10_000
_LONGEST_SUBJECT = 200


@blueprint.get("/ingest")
def overview() -> Response:
    signed_in_as("editor")
    folder = site().folder
    paging = Paging(folder.jobs.count(), page_number(), _JOBS_PER_PAGE)
    jobs = [(job, folder.jobs.tally(job.id)) for job in folder.jobs.latest(paging.slice)]
    if wants_json():
        return answer(jsonify(total=paging.total, jobs=[_as_json(*each) for each in jobs]))
    return answer(
        render_template(
            "ingest.html",
            jobs=jobs,
            paging=paging,
            held=folder.review.count(),
            drop_folders=folder.jobs.drop_folders,
            schemes=folder.schemes,
            loose_files=LOOSE_FILES,
        )
    )


@blueprint.post("/ingest")
def upload_at_once() -> AnyResponse:
    """A form with files, as a browser without scripts sends it, or `curl -F`."""
    folder, sender = site().folder, user()
    if sender and sender.ranks_as("editor"):
        request.max_content_length = folder.settings.max_file_mb * MB + MB
        request.max_form_parts = _MOST_PARTS
        folder.ingest_options().limits.check_room(folder.path, request.content_length or 0)
    with minding_the_disk():
        signed_in_as("editor")
        files = [each for _, each in request.files.items(multi=True) if each.filename]
    if not files:
        raise BadRequest(say("No file was chosen."))
    job = _opened(str(files[0].filename) + ", …" * (len(files) > 1))
    upload = Upload(folder, job.id)
    try:
        for file in files:
            with _refusing(str(file.filename)):
                if upload.path_for(str(file.filename)).exists():
                    raise HeldError(say("two files have this name"))
                upload.receive(str(file.filename), file.stream, None)
    except BaseException:
        runner.stop(folder, job)
        raise
    folder.jobs.move(job.id, (State.RECEIVING,), State.WAITING)
    return to_job(job.id)


@blueprint.post("/ingest/address")
def import_address() -> AnyResponse:
    editor = signed_in_as("editor")
    if not (address := web_address({"id": request.form.get("address")})):
        raise BadRequest(say("A link begins with https://"))
    subject = address[:_LONGEST_SUBJECT]
    return to_job(
        site().folder.jobs.add("address", editor.name, subject, State.WAITING, addresses=[address])
    )


@blueprint.post("/ingest/jobs")
def open_upload() -> Response:
    signed_in_as("editor")
    folder = site().folder
    folder.ingest_options().limits.check_room(folder.path, request.form.get("bytes", 0, type=int))
    job = _opened(request.form.get("subject", ""))
    response = jsonify(_as_json(job, folder.jobs.tally(job.id)))
    response.status_code, response.location = 201, url_for(".job_page", number=job.id)
    return response


@blueprint.put("/ingest/jobs/<int(max=999999999):number>/files")
def receive(number: int) -> Response:
    signed_in_as("editor")
    folder, name = site().folder, request.args.get("name", "")
    if _job(number).state != State.RECEIVING:
        raise Conflict(say("This job takes no more files."))
    request.max_content_length = folder.settings.max_file_mb * MB + 1
    with _refusing(name):
        folder.ingest_options().limits.check_size(request.content_length or 0)
        Upload(folder, number).receive(name, request.stream, request.content_length)
    return no_content()


@blueprint.post("/ingest/jobs/<int(max=999999999):number>")
def steer(number: int) -> AnyResponse:
    signed_in_as("editor")
    folder, job, action = site().folder, _job(number), request.form.get("action")
    if action not in ("start", "stop"):
        raise BadRequest("The action is start or stop.")
    if job.origin == "command":
        raise Conflict(say("A command is stopped, or run again, where it was typed."))
    if action == "stop":
        runner.stop(folder, job)
    elif job.can_be_started:
        folder.jobs.move(number, (job.state,), State.WAITING)
    return to_job(number)


@blueprint.get("/ingest/jobs/<int(max=999999999):number>")
def job_page(number: int) -> Response:
    signed_in_as("editor")
    folder, job = site().folder, _job(number)
    tally = folder.jobs.tally(number)
    paging = Paging(sum(tally.values()), page_number(), _LINES_PER_PAGE)
    log = folder.jobs.log(number, paging.slice)
    if wants_json():
        lines = [line._asdict() | {"detail": said(line.detail)} for line in log]
        return answer(jsonify(_as_json(job, tally) | {"log": lines}))
    context = {"job": job, "tally": tally, "log": log, "paging": paging}
    return answer(render_template("ingest_job.html", held=folder.review.count(), **context))


def wants_json() -> bool:
    return negotiate(request.headers.get("Accept"), (JSON, HTML)) == JSON


def answer(body: Response | str, status: int = 200) -> Response:
    response = body if isinstance(body, Response) else Response(body, status)
    response.vary.add("Accept")
    response.cache_control.no_store = True
    return response


def to_job(number: int) -> AnyResponse:
    return redirect(url_for("intake.job_page", number=number), 303)


def _job(number: int) -> Job:
    if job := site().folder.jobs.find(number):
        return job
    raise NotFound(say("There is no such job. Only the latest are kept."))


def _opened(subject: str) -> Job:
    folder, form, sender = site().folder, request.form, user()
    scheme = form.get("scheme") or "auto"
    if scheme not in folder.schemes:
        raise BadRequest(f"The scheme is one of: {', '.join(folder.schemes)}.")
    ticked = {name: form.get(name, "") in ("on", "true", "1") for name in ("lossless", "replace")}
    number = folder.jobs.add(
        *("upload", sender.name if sender else "", subject[:_LONGEST_SUBJECT], State.RECEIVING),
        collection=form.get("collection", ""),
        mends=min(max(form.get("mends", 0, type=int), 0), 2**62),
        options={"scheme": scheme, **ticked},
    )
    return _job(number)


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except HeldError as error:
        detail = say("%(name)s was refused: %(why)s.", name=name, why=str(error))
        raise UnprocessableEntity(detail) from None


def _as_json(job: Job, tally: dict[str, int]) -> dict[str, Any]:
    shown = {name: value for name, value in asdict(job).items() if name != "starts"}
    address = public_address(f"ingest/jobs/{job.id}")
    return shown | {"id": address, "trouble": said(job.trouble), "files": tally}
