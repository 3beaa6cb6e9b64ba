// Picks a concept, a person or a place by typing part of its name.
import { announce, closest, find, say } from "../viewer/dom";
import { causeOf, send, setup } from "./site";

export type Kind = "concept" | "person" | "place";

export interface Name {
  id: string;
  name: string;
  hint: string;
}

export class Picker {
  private readonly input: HTMLInputElement;
  private readonly list: HTMLElement;
  private kind: Kind | undefined;
  /** One with no id is the offer to add what was typed. */
  private names: Name[] = [];
  private active = 0;
  private looking: Promise<void> = Promise.resolve();

  constructor(
    private readonly box: HTMLElement,
    private readonly picked: (name: Name, kind: Kind) => void,
  ) {
    this.input = find<HTMLInputElement>("input", box);
    this.list = find("ul", box);
    this.input.addEventListener("input", () => {
      this.looking = this.look(this.typed);
    });
    this.input.addEventListener("keydown", (event) => this.keyed(event));
    this.list.addEventListener("click", (event) => {
      this.choose(this.names[[...this.list.children].indexOf(closest(event, "li") as Element)]);
    });
  }

  get shown(): Kind | undefined {
    return this.kind;
  }

  show(kind: Kind | undefined): void {
    this.kind = kind;
    this.box.hidden = !kind;
    this.input.value = "";
    this.offer([]);
  }

  focus(): void {
    this.input.focus();
  }

  get typed(): string {
    return this.input.value.trim();
  }

  /** Takes the name that was typed out in full, if there is just one, and says whether it did. */
  async takeWhatWasTyped(): Promise<boolean> {
    await this.looking;
    const typed = this.typed.toLowerCase();
    const same = this.names.filter(({ id, name }) => id && name.toLowerCase() === typed);
    if (same.length === 1) await this.choose(same[0]);
    return same.length === 1;
  }

  private async look(typed: string): Promise<void> {
    const query = new URLSearchParams({ kind: this.kind ?? "", q: typed });
    const found = await send("GET", `${setup.root}names?${query}`).catch(() => null);
    const names: Name[] = found?.ok ? (await found.json()).names : [];
    if (typed !== this.typed) return;
    const isKnown = names.some(({ name }) => name.toLowerCase() === typed.toLowerCase());
    if (typed && found && setup.isEditor && !isKnown) names.push({ id: "", name: typed, hint: "" });
    if (typed && !names.length) announce(say(found ? "noName" : "unreachable"));
    this.offer(names);
  }

  private keyed(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) this.activate(Math.min(Math.max(this.active + step, 0), this.names.length - 1));
    else if (event.key !== "Enter" || (!this.input.value && this.kind === "concept")) return;
    else this.looking.then(() => this.choose(this.names[this.active]));
    event.preventDefault();
  }

  private async choose(chosen: Name | undefined): Promise<void> {
    const { kind } = this;
    if (!chosen || !kind) return;
    this.show(kind);
    if (chosen.id) return this.picked(chosen, kind);
    const form = new URLSearchParams({ kind, name: chosen.name });
    const added = await send("POST", `${setup.root}names`, form).catch(() => null);
    if (added?.ok) this.picked(await added.json(), kind);
    else announce(added ? await causeOf(added) : say("unreachable"));
  }

  private offer(names: Name[]): void {
    this.names = names;
    const options = names.map(({ id, name, hint }, number) => {
      const option = Object.assign(document.createElement("li"), {
        id: `name-${number}`,
        role: "option",
      });
      const words = Object.assign(document.createElement("bdi"), { textContent: name });
      const more = Object.assign(document.createElement("small"), { textContent: hint });
      option.append(id ? "" : `${say("addName")} `, words, " ", more);
      return option;
    });
    this.list.replaceChildren(...options);
    this.list.hidden = !names.length;
    this.input.ariaExpanded = String(names.length > 0);
    this.activate(names[0]?.id ? 0 : -1); // a slip of the finger must not make a new name
  }

  private activate(number: number): void {
    this.active = number;
    [...this.list.children].forEach((option, each) => {
      option.ariaSelected = String(each === number);
    });
    this.input.setAttribute("aria-activedescendant", this.list.children[number]?.id ?? "");
    this.list.children[number]?.scrollIntoView({ block: "nearest" });
  }
}
