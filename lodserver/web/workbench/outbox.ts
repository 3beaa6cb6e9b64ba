// Sends the drafts that are ready, one at a time, and goes on trying until the site has them.
import { asParagraphs, choose } from "./conflict";
import { type Draft, documentOf, htmlOf, type Sent, wordsOf } from "./draft";
import type { Shelf } from "./shelf";
import { causeOf, Interrupted, newId, send, setup, tagOf } from "./site";

interface Listeners {
  changed: () => void;
  /** The site has something new: this draft, or someone else's version. */
  settled: (draft: Draft, document: Sent | undefined) => void;
  /** It needs its author again. */
  returned: (draft: Draft) => void;
  /** The names of a tag's concepts, as the page has them now. */
  wordsNow: (iri: string) => Promise<string>;
}

const SECONDS_BETWEEN_TRIES = 4;

export class Outbox {
  state: "saving" | Interrupted["why"] | undefined;
  private isSending = false;
  private retry = 0;

  constructor(
    private readonly drafts: Shelf<Draft>,
    private readonly listeners: Listeners,
  ) {
    for (const chance of ["online", "focus"]) addEventListener(chance, () => this.flush());
  }

  post(draft: Draft): void {
    this.drafts.keep(Object.assign(draft, { isQueued: true, refusal: undefined }));
    this.flush();
  }

  async flush(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    clearTimeout(this.retry);
    try {
      for (let draft = this.next(); draft; draft = this.next()) {
        this.tell(this.state ?? "saving");
        await this.deliver(draft);
      }
      this.tell(undefined);
    } catch (error) {
      this.tell(error instanceof Interrupted ? error.why : "offline");
      this.retry = setTimeout(() => this.flush(), 1000 * SECONDS_BETWEEN_TRIES);
    } finally {
      this.isSending = false;
    }
  }

  private next(): Draft | undefined {
    return this.drafts.all.find((draft) => draft.isQueued);
  }

  private tell(state: Outbox["state"]): void {
    this.state = state;
    this.listeners.changed();
  }

  private async deliver(draft: Draft): Promise<void> {
    const [document, said] = [documentOf(draft), contentOf(draft)];
    const iri = draft.saved?.document.id ?? `${setup.base}annotations/${draft.id}`;
    draft.tries = [...new Set([...(draft.tries ?? []), gist(document)])];
    this.drafts.keep(draft);
    const response = draft.saved
      ? await send("PUT", iri, document, { "If-Match": `"${draft.saved.tag}"` })
      : await send("POST", `${setup.base}annotations/`, document, { Slug: draft.id });
    const wasMadeBefore = response.status === 409 && !draft.saved;
    if (response.ok) {
      draft.saved = { tag: tagOf(response), document: await response.json() };
      draft.tries = [];
      if (contentOf(draft) === said) this.drafts.drop(draft);
      else this.drafts.keep(draft); // it was taken up again while it was on its way
      this.listeners.settled(draft, draft.saved.document);
    } else if (wasMadeBefore || [404, 410, 412].includes(response.status)) {
      await this.reconcile(draft, await send("GET", iri));
    } else {
      this.giveBack(Object.assign(draft, { refusal: await causeOf(response) }));
    }
  }

  private async reconcile(draft: Draft, current: Response): Promise<void> {
    const theirs: Sent | undefined = current.ok ? await current.json() : undefined;
    const isTag = draft.layer === "tag";
    const mine = isTag ? asParagraphs([wordsOf(draft)]) : draft.html;
    // Our own save arrived after all, and only the answer was lost.
    const isOurs = theirs && draft.tries?.includes(gist(theirs));
    const shown = async (document: Sent) =>
      isTag ? asParagraphs([await this.listeners.wordsNow(document.id ?? "")]) : htmlOf(document);
    const choice = isOurs ? "mine" : await choose(theirs && (await shown(theirs)), mine);
    if (choice === "mine" && theirs) {
      this.drafts.keep(Object.assign(draft, { saved: { tag: tagOf(current), document: theirs } }));
    } else if (choice === "mine") {
      this.drafts.drop(draft);
      this.drafts.keep(Object.assign(draft, { id: newId(), saved: undefined }));
    } else if (choice === "theirs") {
      this.drafts.drop(draft);
      this.listeners.settled(draft, undefined);
    } else {
      this.listeners.settled(draft, undefined);
      this.giveBack(draft);
    }
  }

  private giveBack(draft: Draft): void {
    this.drafts.keep(Object.assign(draft, { isQueued: false }));
    this.listeners.returned(draft);
  }
}

function contentOf({ html, direction, concepts, points, visibility }: Draft): string {
  return JSON.stringify([html, direction, concepts, points, visibility]);
}

/** Its words, markup, concepts and zones, whichever side wrote them down. */
function gist({ body, target, visibility }: Sent): string {
  const values = (each: unknown): unknown[] => {
    if (!(each instanceof Object))
      return [typeof each === "string" ? each.normalize().trim() : each];
    const { value, selector, source } = each as Record<string, unknown>;
    return Array.isArray(each) ? each.flatMap(values) : values(value ?? selector ?? source);
  };
  return JSON.stringify([values(body), values(target), visibility]).replace(/ rel=\\"[^"]*"/g, "");
}
