"""The METS and TEI files of one ingest: read first, so that other files can go to their pages."""

import hashlib
from collections import Counter
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from ingest.binding import Binding, role_of
from ingest.describing.entries import Entries
from ingest.describing.volumes import VolumeImport
from ingest.errors import DiskFullError, HeldError
from ingest.jobs import Job, Prepared, look_into, prepare
from ingest.layers import Layers
from ingest.links import Linker, Offer
from ingest.naming import Naming, Placing
from ingest.options import Limits
from ingest.places import level_by_folders, levels_of, text_folders
from ingest.plan import IN_TURN
from ingest.provenance import as_named
from ingest.register import Origin, Register, slug_of
from ingest.report import Report
from ingest.sources import Source
from ingest.survey import Survey
from ingest.volume import Link, Tie
from ingest.workers import Workers
from ontology.making import TEI
from ontology.messages import listed, say
from tiles.vault import Vault

_ALGORITHMS = ("md5", "sha1", "sha256", "sha384", "sha512")


@dataclass
class Volumes:
    register: Register
    vault: Vault
    naming: Naming
    layers: Layers
    workers: Workers
    limits: Limits
    report: Report

    def __post_init__(self) -> None:
        self.bindings: list[Binding] = []
        self._offer = Offer()
        self._read: set[Source] = set()
        self._earlier_checksums: dict[Binding, str] = {}
        self._changed: set[Binding] = set()

    def read(self, found: Survey, offered: list[Source], is_a_trial: bool) -> list[Source]:
        """Returns the files that a file named by the user links to, and that are not on offer."""
        self._offer.add(offered)
        sources = [each for each in found.volumes if each not in self._read]
        self._read.update(sources)
        jobs = [Job(each, self.vault, self.limits, is_scan=False) for each in sources]
        results = self.workers.map(look_into if is_a_trial else prepare, jobs)
        more: dict[str, Source] = {}
        for source, result in zip(sources, results, strict=True):
            if isinstance(result, DiskFullError):
                raise result
            if isinstance(result, HeldError):
                self.report.hold(source.path, result)
            elif binding := self._binding(source, result):
                self.bindings.append(binding)
                files = binding.files.values() if source.is_named else ()
                more |= {each.key.casefold(): each for each in files if each.stamp}
        return [source for key, source in more.items() if key not in self._offer.by_key]

    def place(self, found: Survey) -> None:
        """METS comes first, since a TEI file may be one of its parts."""
        self.bindings.sort(key=lambda each: each.volume.format == TEI)
        holders = [each for each in self.bindings if each.volume.format != TEI]
        held = {file for each in holders for file in each.files.values()}
        for holder in holders:
            holder.take_namesakes(self._offer, held, found)
        homes = Counter(_home(each.source) for each in self.bindings if each.source not in held)
        for binding in self.bindings:
            is_alone = homes[_home(binding.source)] == 1
            if binding.volume.format == TEI and is_alone and binding.source not in held:
                self._take_scans(binding, found)
            folders = binding.folders(self.naming, is_alone)
            binding.place(self.naming, level_by_folders(folders), folders)
            if binding.source in held:
                any(map(binding.share_pages_of, holders))

    def rehearse(self) -> None:
        for binding in reversed(self.bindings):
            for sheet in binding.sheets:
                for file, link in sheet.files:
                    view = role_of(link) * link.is_image
                    self.naming.rehearsed[file.key] = Placing(
                        sheet.place, view, linked_by=binding.source.name
                    )

    def bind(self) -> None:
        """Makes their pages, so that each file finds its own."""
        for binding in [*self.bindings]:
            source, change = (
                binding.source,
                VolumeImport(self.register, self.naming.linked, binding),
            )
            self._earlier_checksums[binding] = self.naming.linked.last_bound(source)[0]
            try:
                with self.register.turn():
                    has_changed = change.write()
            except HeldError as error:
                self.report.hold(source.path, error)
                self.bindings.remove(binding)
                continue
            if has_changed:
                self._changed.add(binding)
                self.report.descriptions += change.top is not None
                self.report.enter(source.path, change.top)
            for warning in self._warnings(binding) if has_changed or source.is_named else ():
                self.report.warn(source.path, warning)
            self._note_ties(binding)

    def enter_texts(self) -> None:
        """After the images and the OCR, to which they are fitted."""
        for binding in self.bindings:
            before = self.register.view.position
            try:
                self._enter_text(binding)
            except HeldError as error:
                self.report.hold(binding.source.path, error)
            else:
                is_as_before = before == self.register.view.position
                self.report.unchanged += is_as_before and binding not in self._changed

    def _binding(self, source: Source, prepared: Prepared) -> Binding | None:
        if (volume := prepared.volume) is None:
            return None
        links = [*volume.links, *(link for leaf in volume.leaves for link in leaf.links)]
        return Binding(
            source, prepared.checksum, volume, Linker(source, links, self._offer, self.register)
        )

    def _take_scans(self, binding: Binding, found: Survey) -> None:
        home = _home(binding.source)
        beside = [scan for scan in found.scans if levels_of(scan.folders) == home]
        names_none = not any(leaf.links for leaf in binding.volume.leaves)
        if names_none and binding.take_scans(beside):
            binding.volume.warnings.append(IN_TURN)

    def _note_ties(self, binding: Binding) -> None:
        keys = {link.address: file.key for link, file in binding.files.items()}
        for sheet in binding.sheets:
            for names, shape in sheet.leaf.ties if sheet.surface else ():
                named = tuple((keys[address], name) for address, name in names if address in keys)
                self.layers.ties[sheet.surface or sheet.place].append(Tie(named, shape))

    def _enter_text(self, binding: Binding) -> None:
        source, key = binding.source, f"file:{binding.source.key}"
        places: list[tuple[NamedNode | None, NamedNode | None]] = []
        faults, lines = [], self.report.lines
        for sheet in binding.sheets:
            self.workers.check_is_wanted()
            origin, text, layer = (
                Origin(
                    source.name,
                    f"{key}//{sheet.surface and slug_of(sheet.surface)}",
                    binding.checksum,
                ),
                sheet.leaf.text,
                None,
            )
            if text and sheet.surface and (text.lines or self.register.find(origin.key)):
                text = replace(text, making=as_named(text.making, source.folders[-1], source.name))
                try:
                    layer = self.layers.enter(source, sheet.surface, text, origin)
                except HeldError as error:
                    faults.append(error)
            places.append((sheet.surface, layer))
        if binding in self._changed or lines != self.report.lines or source.is_named:
            home = self.naming.linked.last_bound((binding.holder or binding).source)[1]
            self.report.entries += Entries(self.register).enter(
                source, binding.volume.entries, places, home
            )
        checksums = {binding.checksum, self._earlier_checksums.get(binding, "")}
        self.layers.remove_others(source, key, checksums, {layer for _, layer in places})
        if faults:
            raise faults[0]

    def _warnings(self, binding: Binding) -> list[str]:
        linker, warnings = binding.linker, [*binding.volume.warnings]
        if names := listed(linker.broken):
            warnings.append(
                say("these links lead to no file in its folder: %(names)s", names=names)
            )
        loose = [k for k in binding.volume.links if k in binding.files and binding.files[k].stamp]
        if names := listed([k.address for k in loose if k.is_image or "alto" in k.media_type]):
            warnings.append(
                say(
                    "it puts these files on no page, so they go by their names: %(names)s",
                    names=names,
                )
            )
        if names := listed(linker.mended):
            warnings.append(
                say(
                    "these links lead nowhere, and files of their names were taken: %(names)s",
                    names=names,
                )
            )
        if names := listed([k.address for k, file in binding.files.items() if _is_spoilt(k, file)]):
            warnings.append(
                say("these files do not have the checksums that it gives: %(names)s", names=names)
            )
        return warnings


def _home(source: Source) -> tuple[str, ...]:
    return levels_of(text_folders(source.folders))


def _is_spoilt(link: Link, file: Source) -> bool:
    algorithm, digest = link.checksum[0].lower().replace("-", ""), link.checksum[1].lower()
    if algorithm not in _ALGORITHMS or not digest or not file.stamp:
        return False
    try:
        with file.path.open("rb") as content:
            return hashlib.file_digest(content, algorithm).hexdigest() != digest
    except OSError:  # it is held when it is read
        return False
