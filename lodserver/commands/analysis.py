"""Analysing pages."""

import math
import time
from contextlib import closing

from lodserver.analysing.background import analyst_for
from lodserver.analysing.runs import Sought
from lodserver.commands.places import one_place
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from store.change import WITH_WITHHELD

_SECONDS_BETWEEN_REPORTS = 10


def analyse(folder: DataFolder, console: Console, what: str, sought: list[str], **how: str) -> int:
    if not (places := one_place(folder.register(WITH_WITHHELD), console, what)):
        return 1
    analyst, direction, troubles = analyst_for(folder), how["direction"], 0
    pages = [*analyst.pictures.archive.surfaces_in(places[0])]
    with closing(folder.workers_for_files(how.get("cluster", ""))) as workers:
        for kind in map(Sought, sought):
            found, having, passed, reported = 0, 0, 0, time.monotonic()
            for done, outcome in enumerate(analyst.go_through(pages, kind, direction, workers), 1):
                found, having = found + outcome.found, having + bool(outcome.found)
                passed += outcome.is_passed_over
                if outcome.trouble:
                    troubles += 1
                    console.say(f"Warning: {outcome.trouble}")
                if time.monotonic() > reported + _SECONDS_BETWEEN_REPORTS:
                    reported = time.monotonic()
                    console.say(f"{done:,} of {counted(len(pages), 'page')}")
            things = counted(found, "line" if kind == Sought.LINES else "object")
            print_line(console, f"Found {things} on {having:,} of {counted(len(pages), 'page')}.")
            if passed:
                why = "no image here" + ", or lines or proposals already" * (kind == Sought.LINES)
                console.say(f"Passed over {counted(passed, 'page')} with {why}.")
    folder.likeness.catch_up(math.inf)
    return int(troubles > 0)


COMMANDS = (analyse,)
