"""Following other sites."""

from ingest.errors import HeldError
from ingest.iiif.partners import Partner
from lodserver.console import Console, counted, print_line
from lodserver.folder import DataFolder
from ontology.terms import MS


def add_partner(folder: DataFolder, console: Console, address: str, name: str) -> int:
    try:
        partner = folder.following.add(address, name)
    except HeldError as error:
        console.say(f"Error: {address} cannot be followed, since {error}.")
        return 1
    return _show(folder, console, [folder.following.ask(partner)])


def list_partners(folder: DataFolder, console: Console) -> int:
    _show(folder, console, folder.following.partners.all())
    return 0


def ask_partners(folder: DataFolder, console: Console) -> int:
    return _show(folder, console, [*map(folder.following.ask, folder.following.partners.all())])


def remove_partner(folder: DataFolder, console: Console, name: str) -> int:
    if (partner := folder.following.named(name)) is None:
        console.say(f"Error: No partner is called {name}. `lodserver partner list` names them.")
        return 1
    folder.following.remove(partner)
    return 0


def _show(folder: DataFolder, console: Console, partners: list[Partner]) -> int:
    view = folder.view()
    for each in partners:
        works = sum(bool(view.value(e, MS.onSurface)) for e in view.subjects(MS.sharedBy, each.iri))
        print_line(
            console, "\t".join([each.name, each.feed, counted(works, "annotation"), each.asked])
        )
        if each.trouble:
            console.say(f"Warning for {each.name}: {each.trouble}.")
    return int(any(each.trouble for each in partners))


COMMANDS = (add_partner, list_partners, ask_partners, remove_partner)
