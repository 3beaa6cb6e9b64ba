// Ties the tools of an annotator to the page.
import type { DeepZoom } from "../viewer/deep-zoom";
import { announce, closest, field, find, isTyping, onAction, say } from "../viewer/dom";
import { LAYERS, type Layer, type Layers } from "../viewer/layers";
import type { Line, Lines } from "../viewer/lines";
import type { Pages } from "../viewer/pages";
import { Actions } from "./actions";
import { Composer } from "./composer";
import { type Draft, draftOf, newDraft, type Sent } from "./draft";
import { AnnotationEditor } from "./editor";
import { boxOf, pathOf, pointsOf, shareARow } from "./geometry";
import { Outbox } from "./outbox";
import { selectedQuote } from "./quoting";
import { listDrafts, showQueued, showSaveState } from "./save-state";
import { Shelf } from "./shelf";
import { addressOf } from "./site";
import { type Shape, Sketch } from "./sketch";

interface Viewer {
  stage: HTMLElement;
  image: DeepZoom;
  pages: Pages;
  lines: Lines;
  layers: Layers;
}

const DRAWING_KEYS: Record<string, Shape> = { r: "rectangle", p: "polygon" };

const pathIn = ({ zones }: Line) => zones[0]?.getAttribute("d") ?? "";

export class Workbench {
  private readonly adding = find<HTMLFormElement>(".adding");
  private readonly drafts = new Shelf<Draft>("annotation");
  /** Saves that the page does not show yet, by IRI. */
  private readonly newer = new Map<string | undefined, Draft["saved"]>();
  private readonly actions: Actions;
  private readonly outbox: Outbox;
  private readonly sketch: Sketch;
  private readonly editor: AnnotationEditor;
  private readonly composer: Composer;
  /** Someone who has begun to work in private goes on so. */
  private visibility = "public";
  private chosenProposal: string | undefined;

  constructor(private readonly viewer: Viewer) {
    const { stage, image, pages, lines } = viewer;
    this.actions = new Actions(pages);
    this.sketch = new Sketch(stage, image, {
      drawn: (points) => this.begin({ points }),
      reshaped: (points) => this.editor.reshape(points),
      armed: (shape) => {
        for (const button of this.adding.querySelectorAll<HTMLElement>("[data-draw]")) {
          button.ariaPressed = String(button.dataset.draw === shape);
        }
      },
    });
    this.outbox = new Outbox(this.drafts, {
      changed: () => this.showState(),
      settled: (draft, document) => this.settled(draft, document),
      returned: (draft) =>
        !this.editor.draft && draft.page === stage.dataset.iri && this.editor.open(draft),
      wordsNow: (iri) =>
        pages
          .refresh()
          .then(() => lines.named(iri)?.text.querySelector(".wording")?.textContent ?? ""),
    });
    this.editor = new AnnotationEditor(find<HTMLFormElement>("#editor"), this.drafts, {
      shown: (draft) => this.shown(draft),
      finished: (draft, goesOn) => this.finished(draft, goesOn),
      emptied: (draft) => this.delete(draft),
      left: () => this.focusOnThePage(),
    });
    this.composer = new Composer(find<HTMLFormElement>("#composer"), lines, {
      saved: async (reading = "") => {
        await pages.turnTo(`${location.pathname}?${new URLSearchParams({ reading })}`);
        find(".readings").scrollIntoView({ block: "nearest" });
      },
      deleting: (iri, tag) => this.actions.delete(iri, tag),
    });
    this.listen();
    find("#workbench").hidden = false;
    const unfinished = this.drafts.all.findLast((d) => !d.isQueued && d.page === stage.dataset.iri);
    if (unfinished) this.resume(unfinished);
    this.outbox.flush();
  }

  private get layer(): Layer {
    return field(this.adding, "layer").value as Layer;
  }

  private listen(): void {
    const { stage, pages, lines } = this.viewer;
    const draftAt = (button: HTMLElement) =>
      this.drafts.all.find(({ id }) => id === button.closest("li")?.dataset.draft) as Draft;
    onAction(find(".text"), {
      edit: (button) => this.edit(lines.of(button)),
      delete: (button) => this.delete(this.draftFor(lines.of(button))),
      type: (button) => this.edit(lines.of(button)),
      compose: (button) => this.composer.begin(button.dataset),
    });
    onAction(find("#drafts"), {
      resume: (button) => this.resume(draftAt(button)),
      discard: (button) => this.drafts.drop(draftAt(button)),
    });
    onAction(this.adding, {
      whole: () => this.begin({}),
      quote: () => this.begin({ layer: "note", quote: selectedQuote() }),
    });
    this.adding.addEventListener("click", (event) => {
      const shape = closest(event, "[data-draw]")?.dataset.draw as Shape | undefined;
      if (shape) this.sketch.arm(this.sketch.armed === shape ? undefined : shape);
    });
    this.adding.addEventListener("input", () => this.changeLayer(this.layer));
    const quote = find<HTMLButtonElement>("[data-do=quote]");
    quote.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the selection
    document.addEventListener("selectionchange", () => {
      quote.disabled = !selectedQuote();
    });
    document.addEventListener("keydown", (event) => !isTyping(event) && this.keyed(event));
    addEventListener("beforeunload", (event) => {
      if (!this.drafts.isDurable && this.drafts.all.length) event.preventDefault();
    });
    lines.onPick((line, isAgain) => isAgain && !this.composer.open && this.edit(line));
    this.viewer.image.onClick(({ x }) => {
      const place = lines.selected?.text.querySelector<HTMLInputElement>("[name=x]");
      if (place) place.value = String(x); // where a proposed line is to be split
    });
    lines.onMark(() => {
      this.chosenProposal = lines.selected?.text.dataset.number;
    });
    pages.onChange(({ isAnotherImage, isARefresh }) => {
      if (isARefresh) this.followProposals();
      if (this.editor.draft && this.editor.draft.page !== stage.dataset.iri) this.editor.close();
      if (isAnotherImage) this.sketch.arm(undefined);
      this.showState();
    });
    for (const shelf of [this.drafts, this.composer.shelf]) shelf.onChange(() => this.showState());
  }

  private keyed(event: KeyboardEvent): void {
    const { key, code } = event;
    const layer = LAYERS[Number(/^(?:Digit|Numpad)([1-3])$/.exec(code)?.[1]) - 1];
    const shape = DRAWING_KEYS[key.toLowerCase()];
    if (layer) this.changeLayer(layer);
    else if (shape || key === "Escape") this.sketch.arm(shape);
    else if (
      key === "Enter" &&
      !closest(event, "a, button, summary, form") &&
      !this.composer.open
    ) {
      event.preventDefault();
      this.edit(this.viewer.lines.selected);
    }
  }

  /** A zone that has just been drawn goes with it. */
  private changeLayer(layer: Layer): void {
    const { draft } = this.editor;
    field(this.adding, "layer").value = layer;
    this.viewer.layers.show(layer);
    if (draft && !draft.saved && !(draft.quote && layer === "line")) {
      this.editor.open(Object.assign(draft, { layer }));
    }
  }

  private begin(beginning: Partial<Draft>): void {
    this.editor.close();
    this.sketch.arm(undefined);
    this.viewer.lines.select(undefined);
    this.editor.open({ ...newDraft(this.viewer.stage, this.layer, this.visibility), ...beginning });
  }

  private edit(line: Line | undefined): void {
    const draft = this.draftFor(line);
    if (!line || !draft) return;
    this.editor.close();
    this.sketch.arm(undefined);
    this.editor.open(draft);
    this.viewer.lines.select(line);
  }

  private draftFor(line: Line | undefined): Draft | undefined {
    const { iri, tag = "", annotation, layer } = line?.text.dataset ?? {};
    if (line && layer === "proposed") return this.draftOn(line);
    if (!line || !annotation) return undefined;
    const saved = this.newer.get(iri) ?? { tag, document: JSON.parse(annotation) };
    const begun = this.drafts.all.find((draft) => draft.saved?.document.id === iri);
    return begun ?? draftOf(this.viewer.stage, line, saved);
  }

  /** After a cut or a merge, the selection and an open draft go on with what has come of the line. */
  private followProposals(): void {
    const { lines } = this.viewer;
    const { draft } = this.editor;
    const numbered = (number: unknown) =>
      lines.shown.find(({ text }) => number && text.dataset.number === String(number));
    if (draft?.proposed && draft.points && !draft.hasNewZone) {
      const same = lines.shown.find((each) => pathIn(each) === pathOf(draft.points ?? []));
      const heir = same ?? numbered(draft.proposed);
      const points = pointsOf(heir ? pathIn(heir) : "");
      if (!heir || !shareARow(points, draft.points)) return;
      Object.assign(draft, { points, proposed: Number(heir.text.dataset.number) });
      if (draft.isChanged) this.drafts.keep(draft);
      this.sketch.show(points);
      lines.select(heir);
    } else if (!draft && !lines.selected && numbered(this.chosenProposal)) {
      lines.select(numbered(this.chosenProposal));
      this.focusOnThePage();
    }
  }

  private draftOn(line: Line): Draft {
    const { stage } = this.viewer;
    const [path, proposed] = [pathIn(line), Number(line.text.dataset.number)];
    const isBegun = (draft: Draft) =>
      draft.page === stage.dataset.iri && pathOf(draft.points ?? []) === path;
    const fresh = { ...newDraft(stage, "line", this.visibility), points: pointsOf(path), proposed };
    return this.drafts.all.find(isBegun) ?? fresh;
  }

  private async resume(draft: Draft): Promise<void> {
    const { stage, pages, lines, image } = this.viewer;
    if (draft.page !== stage.dataset.iri) await pages.turnTo(addressOf(draft.page));
    if (draft.page !== stage.dataset.iri) return;
    this.editor.close();
    this.editor.open(draft);
    lines.select(draft.saved && lines.named(draft.saved.document.id));
    if (draft.points) image.reveal(boxOf(draft.points), false);
  }

  private shown(draft: Draft | undefined): void {
    this.sketch.show(draft?.points);
    if (draft) this.viewer.layers.show(draft.layer);
    this.showState();
  }

  private finished(draft: Draft, goesOn: boolean): void {
    const { lines } = this.viewer;
    if (!draft.saved) this.visibility = draft.visibility;
    if (draft.isChanged) this.outbox.post(draft);
    const next = this.lineAfter(draft);
    if (goesOn && next) {
      this.edit(next);
      lines.reveal(next, false);
    } else if (goesOn) {
      this.changeLayer("line");
      this.sketch.arm("rectangle");
    } else {
      this.focusOnThePage();
    }
  }

  private lineAfter({ saved, proposed }: Draft): Line | undefined {
    const { shown } = this.viewer.lines;
    if (proposed) return shown.find(({ text }) => Number(text.dataset.number) > proposed);
    const all = shown.filter(({ text }) => text.dataset.layer === "line");
    const place = all.findIndex(({ text }) => text.dataset.iri === saved?.document.id);
    const next = all.slice(place + 1).find(({ text }) => text.dataset.tag);
    return place < 0 ? undefined : (next ?? shown.find(({ text }) => text.dataset.number));
  }

  private async settled(draft: Draft, document: Sent | undefined): Promise<void> {
    const { pages, lines } = this.viewer;
    const { saved } = draft;
    if (document) this.newer.set(document.id, saved);
    if (document?.held) announce(say("held"));
    await pages.refresh();
    for (const [iri, each] of this.newer) {
      if (lines.named(iri)?.text.dataset.tag === each?.tag || !document) this.newer.delete(iri);
    }
    if (document && !this.editor.draft && !lines.selected) lines.select(lines.named(document.id));
  }

  private delete(draft: Draft | undefined): void {
    if (!draft) return;
    const iri = draft.saved?.document.id;
    if (this.editor.draft?.saved?.document.id === iri) this.editor.close();
    this.drafts.drop(draft);
    this.newer.delete(iri);
    if (iri) this.actions.delete(iri, draft.saved?.tag ?? "");
    else this.focusOnThePage();
  }

  private focusOnThePage(): void {
    const line = this.viewer.lines.selected;
    (line ? find(".number", line.text) : this.viewer.image.canvas).focus();
  }

  private showState(): void {
    const { drafts, outbox, viewer } = this;
    const isOnItsWay = (draft: Draft) => draft.isQueued && outbox.state === "saving";
    const waiting = drafts.all.filter((draft) => draft !== this.editor.draft && !isOnItsWay(draft));
    showSaveState(drafts, outbox, this.composer.open !== undefined);
    listDrafts(waiting, viewer.stage.dataset.iri);
    showQueued(drafts.all, viewer.lines);
  }
}
