// A page's lines, notes and tags, each as text and as outlines. One at a time is selected.
import type { DeepZoom } from "./deep-zoom";
import { closest, copyLink, find, isTyping, onAction } from "./dom";

export interface Line {
  id: string;
  text: HTMLElement;
  zones: SVGPathElement[];
}

const STEPS: Record<string, number> = { ArrowUp: -1, ArrowDown: 1 };

/** It reads the page afresh each time, since saving and turning replace these parts. */
export class Lines {
  private readonly listeners: ((line: Line, isAgain: boolean) => void)[] = [];
  private readonly watchers: (() => void)[] = [];

  constructor(
    private readonly list: HTMLElement,
    private readonly image: DeepZoom,
  ) {
    list.addEventListener("pointerover", (event) => this.mark(this.of(event.target), "pointed"));
    list.addEventListener("pointerleave", () => this.mark(undefined, "pointed"));
    list.addEventListener("click", (event) => this.clicked(event));
    list.addEventListener("keydown", (event) => this.stepped(event));
    onAction(list, { cite: (button) => this.cite(this.of(button)) });
    image.canvas.addEventListener("pointermove", (event) => {
      if (!event.buttons) this.mark(this.under(image.pointAt(event))[0]?.line, "pointed");
    });
    image.canvas.addEventListener("pointerleave", () => this.mark(undefined, "pointed"));
    image.onClick((point) => {
      const line = this.at(point);
      if (line) this.pick(line, false);
    });
  }

  get all(): Line[] {
    const zones = new Map<string, SVGPathElement[]>();
    for (const zone of document.querySelectorAll<SVGPathElement>("path[data-line]")) {
      const id = zone.dataset.line ?? "";
      zones.set(id, [...(zones.get(id) ?? []), zone]);
    }
    return [...this.list.querySelectorAll<HTMLElement>("li[data-line]")].map((text) => {
      const id = text.dataset.line ?? "";
      return { id, text, zones: zones.get(id) ?? [] };
    });
  }

  get shown(): Line[] {
    return this.all.filter((line) => line.text.offsetParent !== null);
  }

  get selected(): Line | undefined {
    return this.all.find((line) => line.text.classList.contains("selected"));
  }

  of(target: EventTarget | null): Line | undefined {
    return this.all.find((line) => line.text.contains(target as Node));
  }

  named(iri: string | undefined): Line | undefined {
    return this.all.find((line) => line.text.dataset.iri === iri);
  }

  /** For a click on a line or its zone. `isAgain` is Enter on the one that was selected. */
  onPick(listener: (line: Line, isAgain: boolean) => void): void {
    this.listeners.push(listener);
  }

  /** For whenever another line is pointed at or selected. */
  onMark(watcher: () => void): void {
    this.watchers.push(watcher);
  }

  /** Also puts the line in the page's address, so that what is shown can be cited. */
  select(chosen: Line | undefined): void {
    this.mark(chosen, "selected");
    chosen?.text.scrollIntoView({ block: "nearest" });
    const address = new URL(location.href);
    if (chosen) address.searchParams.set("line", chosen.id);
    else address.searchParams.delete("line");
    history.replaceState(null, "", address);
  }

  reveal(line: Line, mayZoomIn: boolean): void {
    if (line.zones[0]) this.image.reveal(line.zones[0].getBBox(), mayZoomIn);
  }

  private pick(line: Line, isAgain: boolean): void {
    this.select(line);
    for (const listener of this.listeners) listener(line, isAgain);
  }

  private clicked(event: MouseEvent): void {
    const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
    const isByKey = event.detail === 0;
    const isCopyingText = !isByKey && getSelection()?.isCollapsed === false;
    if (opensElsewhere || isCopyingText || closest(event, "button, a:not(.number)")) return;
    const note = closest(event, "[data-quoted]")?.dataset.quoted;
    const line = this.shown.find(({ id }) => id === note) ?? this.of(event.target);
    if (!line) return;
    event.preventDefault();
    this.reveal(line, true);
    this.pick(line, isByKey && line.id === this.selected?.id);
  }

  private stepped(event: KeyboardEvent): void {
    const [step, here, shown] = [STEPS[event.key], this.of(event.target), this.shown];
    const next = step && here && shown[shown.findIndex(({ id }) => id === here.id) + step];
    if (!next || isTyping(event)) return;
    event.preventDefault();
    this.select(next);
    this.reveal(next, false);
    find(".number", next.text).focus();
  }

  /** Where outlines overlap, the smallest is the one that was meant. */
  private under(point: DOMPoint): { line: Line; zone: SVGPathElement }[] {
    const under = this.shown.flatMap((line) =>
      line.zones.filter((zone) => zone.isPointInFill(point)).map((zone) => ({ line, zone })),
    );
    const area = (zone: SVGPathElement) => zone.getBBox().width * zone.getBBox().height;
    return under.sort((a, b) => area(a.zone) - area(b.zone));
  }

  private at(point: DOMPoint): Line | undefined {
    const smallestFirst = this.under(point);
    // A second click goes on to the next, which may have the very same outline.
    const selected = smallestFirst.findIndex(({ zone }) => zone.classList.contains("selected"));
    return smallestFirst[(selected + 1) % smallestFirst.length]?.line;
  }

  private cite(line: Line | undefined): void {
    copyLink(`${find("#stage").dataset.iri}?line=${encodeURIComponent(line?.id ?? "")}`);
  }

  private mark(chosen: Line | undefined, state: "selected" | "pointed"): void {
    for (const each of document.querySelectorAll<HTMLElement>("[data-line], [data-quoted]")) {
      each.classList.toggle(state, (each.dataset.line ?? each.dataset.quoted) === chosen?.id);
    }
    for (const watcher of this.watchers) watcher();
  }
}
