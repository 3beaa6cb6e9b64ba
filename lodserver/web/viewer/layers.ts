// Which annotations are shown: by layer, by author and by date.
import { closest, field, find } from "./dom";
import type { Lines } from "./lines";

export const LAYERS = ["line", "note", "tag"] as const;
export type Layer = (typeof LAYERS)[number];

export class Layers {
  /** Classes of findings, which stay hidden as the page is turned. */
  private readonly hidden = new Set<string | undefined>();

  constructor(
    private readonly form: HTMLFormElement,
    private readonly lines: Lines,
  ) {
    form.addEventListener("input", () => this.apply());
    form.addEventListener("submit", (event) => event.preventDefault());
    document.addEventListener("input", (event) => {
      const section = closest(event, "[data-class]");
      if (section && !this.hidden.delete(section.dataset.class))
        this.hidden.add(section.dataset.class);
      if (section) this.apply();
    });
    form.hidden = false;
    this.apply();
  }

  show(layer: Layer): void {
    field(this.form, layer).checked = true;
    this.apply();
  }

  apply(): void {
    for (const layer of LAYERS) {
      document.body.classList.toggle(`without-${layer}s`, !field(this.form, layer).checked);
    }
    const [author, from, until] = ["author", "from", "until"].map((n) => field(this.form, n).value);
    for (const section of document.querySelectorAll<HTMLElement>("[data-class]")) {
      find<HTMLInputElement>("h2 input", section).checked = !this.hidden.has(section.dataset.class);
    }
    const all = this.lines.all;
    for (const { text, zones } of all) {
      const day = text.dataset.day ?? "";
      const isByAnother = author && text.dataset.author !== author;
      const isOff = this.hidden.has(text.closest<HTMLElement>("[data-class]")?.dataset.class);
      const isOut = Boolean(isOff || isByAnother || (from && day < from) || (until && day > until));
      for (const each of [text, ...zones]) each.classList.toggle("filtered-out", isOut);
    }
    this.form.classList.toggle("is-filtering", Boolean(author || from || until));
    this.offer(all.map(({ text }) => text.dataset.author ?? ""));
  }

  /** The authors of this page, and the one who is chosen, who may have written nothing on it. */
  private offer(authors: string[]): void {
    const list = field<HTMLSelectElement>(this.form, "author");
    const chosen = list.value;
    const names = [...new Set([...authors, chosen])].filter(Boolean).sort();
    list.length = 1;
    list.append(...names.map((name) => new Option(name, name, false, name === chosen)));
  }
}
