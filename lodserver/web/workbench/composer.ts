// Composes a reading: lines are picked, on any pages, and dragged into order.
import Sortable from "sortablejs";
import { announce, field, find, fromTemplate, onAction, say } from "../viewer/dom";
import type { Line, Lines } from "../viewer/lines";
import { asParagraphs, choose } from "./conflict";
import { Shelf } from "./shelf";
import { causeOf, Interrupted, newId, send, setup, tagOf } from "./site";

interface Step {
  iri: string;
  text: string;
  page: string;
}

interface Composition {
  id: string;
  label: string;
  visibility: string;
  isMine: boolean;
  steps: Step[];
  saved?: { iri: string; tag: string };
}

interface Listeners {
  saved: (iri: string | undefined) => void;
  deleting: (iri: string, tag: string) => void;
}

export class Composer {
  readonly shelf = new Shelf<Composition>("reading");
  private readonly list: HTMLElement;

  constructor(
    private readonly form: HTMLFormElement,
    lines: Lines,
    private readonly listeners: Listeners,
  ) {
    this.list = find(".steps", form);
    Sortable.create(this.list, {
      forceFallback: true, // the browser's own dragging does not work by touch
      filter: "button",
      preventOnFilter: false,
      delay: 150,
      delayOnTouchOnly: true,
      onEnd: ({ oldIndex = 0, newIndex = 0 }) => this.move(oldIndex, newIndex),
    });
    const place = (button: Element) =>
      [...this.list.children].findIndex((li) => li.contains(button));
    const shift = (by: number) => (button: HTMLElement) => {
      const to = Math.min(Math.max(place(button) + by, 0), this.list.children.length - 1);
      this.move(place(button), to);
      find(`[data-do=${button.dataset.do}]`, this.list.children[to]).focus();
    };
    onAction(form, {
      up: shift(-1),
      down: shift(1),
      remove: (button) => this.change(({ steps }) => steps.splice(place(button), 1)),
      all: () => this.add(lines.shown),
      discard: () => this.close(),
      drop: () => {
        const saved = this.open?.saved;
        this.close();
        if (saved) listeners.deleting(saved.iri, saved.tag);
      },
    });
    form.addEventListener("input", () => {
      const [label, visibility] = ["label", "visibility"].map((name) => field(form, name).value);
      if (this.open) this.shelf.keep(Object.assign(this.open, { label, visibility }));
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.open) this.save(this.open).catch((error) => this.fail(error));
    });
    lines.onPick((line) => this.add([line]));
    this.show();
  }

  get open(): Composition | undefined {
    return this.shelf.all[0];
  }

  /** The button of a reading that exists carries it. One that is being composed is not thrown away. */
  begin({ reading, steps = "[]", tag = "", mine }: DOMStringMap): void {
    const { id: iri, label = "", visibility = "public" } = JSON.parse(reading ?? "{}");
    const isMine = !iri || mine !== undefined;
    if (this.open && !this.open.steps.length) this.close();
    if (this.open) announce(say("oneReading"));
    else
      this.shelf.keep({
        id: newId(),
        label,
        visibility,
        isMine,
        steps: JSON.parse(steps),
        saved: iri && { iri, tag },
      });
    this.show();
    field(this.form, "label").focus();
  }

  private add(lines: Line[]): void {
    const page = find("#stage").dataset.name ?? "";
    this.change(({ steps }) => {
      for (const { text } of lines.filter((line) => line.text.dataset.layer === "line")) {
        const step = {
          iri: text.dataset.iri ?? "",
          text: find(".wording", text).textContent,
          page,
        };
        if (!steps.some(({ iri }) => iri === step.iri)) steps.push(step);
      }
    });
    this.list.lastElementChild?.scrollIntoView({ block: "nearest" });
  }

  private move(from: number, to: number): void {
    this.change(({ steps }) => steps.splice(to, 0, ...steps.splice(from, 1)));
  }

  private change(act: (composition: Composition) => void): void {
    if (!this.open) return;
    act(this.open);
    this.shelf.keep(this.open);
    this.show();
  }

  private close(): void {
    if (this.open) this.shelf.drop(this.open);
    this.show();
  }

  private async save(composition: Composition): Promise<void> {
    const { id, label, visibility, steps, saved } = composition;
    const document = { label, visibility, items: steps.map(({ iri }) => iri) };
    const iri = saved?.iri ?? `${setup.base}id/reading-${id}`;
    const response = saved
      ? await send("PUT", iri, document, { "If-Match": `"${saved.tag}"` })
      : await send("POST", `${setup.base}readings/`, document, { Slug: id });
    if (response.ok) {
      this.close();
      return this.listeners.saved((await response.json()).id);
    }
    const isContested = saved ? [404, 410, 412].includes(response.status) : response.status === 409;
    if (!isContested) throw new Error(await causeOf(response));
    const current = await send("GET", iri);
    const theirs = current.ok ? await current.json() : undefined;
    const mine = asParagraphs([label, ...steps.map(({ text }) => text)]);
    const choice = saved ? await choose(theirs && (await textOf(iri)), mine) : "mine";
    if (choice === "edit") return;
    this.close();
    if (choice === "theirs") return this.listeners.saved(theirs?.id);
    const again = { ...composition, id: newId(), saved: theirs && { iri, tag: tagOf(current) } };
    this.shelf.keep(again);
    this.show();
    await this.save(again);
  }

  private fail(error: Error): void {
    const cause =
      error instanceof Interrupted && error.why === "offline" ? say("unreachable") : error.message;
    Object.assign(find(".error", this.form), { textContent: cause, hidden: false });
  }

  private show(): void {
    const { open, form } = this;
    form.hidden = !open;
    find(".error", form).hidden = true;
    find("[data-do=drop]", form).hidden = !open?.saved;
    field(form, "label").value = open?.label ?? "";
    Object.assign(field(form, "visibility"), { value: open?.visibility, disabled: !open?.isMine });
    const items = (open?.steps ?? []).map(({ text, page }) => {
      const item = fromTemplate(form);
      find("bdi", item).textContent = text;
      find("small", item).textContent = page.split(/, | \/ /).at(-1) ?? "";
      return item;
    });
    this.list.replaceChildren(...items);
  }
}

async function textOf(reading: string): Promise<string> {
  const html = await (await send("GET", reading, undefined, { Accept: "text/html" })).text();
  const page = new DOMParser().parseFromString(html, "text/html");
  return asParagraphs(
    [...page.querySelectorAll("h1, [data-leads-to]")].map((each) => each.textContent),
  );
}
