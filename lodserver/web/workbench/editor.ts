// The form in which one annotation is written. Every change to it is kept as a draft.
import { field, find, onAction, say } from "../viewer/dom";
import { type Draft, wordsOf } from "./draft";
import type { Point } from "./geometry";
import { type Kind, type Name, Picker } from "./picker";
import { RichText } from "./rich-text";
import type { Shelf } from "./shelf";

interface Listeners {
  shown: (draft: Draft | undefined) => void;
  finished: (draft: Draft, goesOn: boolean) => void;
  emptied: (draft: Draft) => void;
  left: (draft: Draft) => void;
}

export class AnnotationEditor {
  draft: Draft | undefined;
  /** A save that had not arrived when it was opened again, and that cancelling must not undo. */
  private unsent: Partial<Draft> | undefined;
  private readonly text: RichText;
  private readonly picker: Picker;
  private readonly visibility: HTMLSelectElement;

  constructor(
    private readonly form: HTMLFormElement,
    private readonly drafts: Shelf<Draft>,
    private readonly listeners: Listeners,
  ) {
    this.visibility = field<HTMLSelectElement>(form, "visibility");
    this.picker = new Picker(find(".picker", form), (name, kind) => this.picked(name, kind));
    this.text = new RichText(find(".writing", form), {
      changed: () => this.change({ html: this.text.html, direction: this.text.direction }),
      entered: (withControl) => {
        const isALine = this.draft?.layer === "line";
        if (isALine || withControl) queueMicrotask(() => this.save(isALine && !withControl));
        return isALine || withControl;
      },
    });
    this.visibility.addEventListener("input", () =>
      this.change({ visibility: this.visibility.value }),
    );
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.picker.shown === "concept" && this.picker.typed) this.saveWithWhatWasTyped();
      else this.save(false);
    });
    form.addEventListener("keydown", (event) => event.key === "Escape" && this.leave(false));
    for (const kind of ["person", "place"] as const) {
      find(`[data-panel=${kind}]`, form).addEventListener("click", () => {
        this.pick(this.picker.shown === kind ? undefined : kind);
        (this.picker.shown ? this.picker : this.text).focus();
      });
    }
    onAction(form, {
      discard: () => this.leave(true),
      drop: () => this.draft && listeners.emptied(this.draft),
      unpick: (button) => {
        this.change({
          concepts: this.draft?.concepts.filter((_, n) => `${n}` !== button.dataset.n),
        });
        this.picker.focus();
      },
    });
  }

  open(draft: Draft): void {
    const { html, direction, concepts, points, visibility } = draft;
    this.unsent = draft.isQueued ? { html, direction, concepts, points, visibility } : undefined;
    this.draft = draft;
    const isTag = draft.layer === "tag";
    const where = draft.quote ? `“${draft.quote.exact.slice(0, 60)}”` : "";
    const isWhole = !draft.points && !draft.quote && !draft.saved;
    const title = [say(draft.layer), isWhole ? say("wholePage") : where];
    find("h2", this.form).textContent = title.filter(Boolean).join(" · ");
    this.form.className = `editor ${draft.layer}-layer`;
    this.form.hidden = false;
    find(".writing", this.form).hidden = isTag;
    this.visibility.value = draft.visibility;
    this.visibility.disabled = !draft.isMine;
    this.text.open(draft.html, draft.direction);
    this.pick(isTag ? "concept" : undefined);
    this.showState();
    this.listeners.shown(draft);
    (isTag ? this.picker : this.text).focus();
  }

  /** What was written stays among the drafts. */
  close(): void {
    if (this.draft && !this.draft.saved && !wordsOf(this.draft)) this.drafts.drop(this.draft);
    this.draft = undefined;
    this.form.hidden = true;
    this.listeners.shown(undefined);
  }

  reshape(points: Point[]): void {
    this.change({ points, hasNewZone: true });
  }

  private save(goesOn: boolean): void {
    const { draft } = this;
    if (!draft) return;
    if (!wordsOf(draft) && goesOn && draft.proposed) {
      draft.isChanged = false; // a proposed line is passed over
    } else if (!wordsOf(draft)) {
      find(".emptied", this.form).hidden = false;
      return;
    }
    this.close();
    this.listeners.finished(draft, goesOn);
  }

  private async saveWithWhatWasTyped(): Promise<void> {
    if (await this.picker.takeWhatWasTyped()) return this.save(false);
    Object.assign(find(".error", this.form), { textContent: say("unpicked"), hidden: false });
    this.picker.focus();
  }

  private leave(discards: boolean): void {
    const { draft } = this;
    if (!draft) return;
    if (discards && this.unsent) this.listeners.finished(Object.assign(draft, this.unsent), false);
    else if (discards) this.drafts.drop(draft);
    this.close();
    this.listeners.left(draft);
  }

  private change(changes: Partial<Draft>): void {
    if (!this.draft) return;
    this.drafts.keep(
      Object.assign(this.draft, changes, { isChanged: true, isQueued: false, refusal: undefined }),
    );
    this.showState();
  }

  private pick(kind: Kind | undefined): void {
    this.picker.show(kind);
    for (const each of ["person", "place"]) {
      find(`[data-panel=${each}]`, this.form).ariaExpanded = String(each === kind);
    }
  }

  private picked({ id, name }: Name, kind: Kind): void {
    if (kind === "concept") {
      const others = this.draft?.concepts.filter(({ body }) => body !== id) ?? [];
      this.change({ concepts: [...others, { name, body: id }] });
      this.picker.focus();
    } else {
      this.pick(undefined);
      this.text.linkTo(id, name);
    }
  }

  private showState(): void {
    const refusal = find(".error", this.form);
    refusal.textContent = this.draft?.refusal ?? "";
    refusal.hidden = !refusal.textContent;
    find(".emptied", this.form).hidden = true;
    const concepts = this.draft?.layer === "tag" ? this.draft.concepts : [];
    const chips = concepts.map(({ name }, number) => {
      const ariaLabel = `${say("remove")} ${name}`;
      const button = Object.assign(document.createElement("button"), { type: "button", ariaLabel });
      Object.assign(button.dataset, { do: "unpick", n: number });
      button.append(`${name} ×`);
      const chip = document.createElement("li");
      chip.append(button);
      return chip;
    });
    find(".picked", this.form).replaceChildren(...chips);
  }
}
