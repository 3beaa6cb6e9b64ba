// Shows what has not been saved: in one line, in a list, and on the page's own lines.
import { find, fromTemplate, say } from "../viewer/dom";
import type { Lines } from "../viewer/lines";
import { type Draft, wordsOf } from "./draft";
import type { Outbox } from "./outbox";
import type { Shelf } from "./shelf";

export function showSaveState(drafts: Shelf<Draft>, outbox: Outbox, hasOtherWork: boolean): void {
  const unsaved = drafts.isDurable ? "unsaved" : "unkept";
  const refused = drafts.all.some((draft) => draft.refusal) ? "refused" : undefined;
  const name = outbox.state ?? refused ?? (drafts.all.length || hasOtherWork ? unsaved : "saved");
  const state = find("#save-state");
  if (state.dataset.state !== name) state.textContent = say(name);
  state.dataset.state = name;
  find(".saving a").hidden = name !== "signedOut";
}

/** All but the one in the editor, and those that are on their way. */
export function listDrafts(drafts: Draft[], page: string | undefined): void {
  const box = find("#drafts");
  const items = drafts.map((draft) => {
    const item = fromTemplate(box);
    item.dataset.draft = draft.id;
    find("bdi", item).textContent = wordsOf(draft).slice(0, 60) || say("untitled");
    find("small", item).textContent =
      draft.refusal ??
      [draft.page !== page && draft.pageName, draft.isQueued && say("queued")]
        .filter(Boolean)
        .join(", ");
    return item;
  });
  find("ul", box).replaceChildren(...items);
  box.hidden = !items.length;
}

/** A line that has been saved reads so at once, whatever the network does. */
export function showQueued(drafts: Draft[], lines: Lines): void {
  for (const draft of drafts.filter((each) => each.isQueued && each.layer !== "tag")) {
    const line = draft.saved && lines.named(draft.saved.document.id);
    line?.text.classList.add("pending");
    if (line) find(".wording", line.text).innerHTML = draft.html;
  }
}
