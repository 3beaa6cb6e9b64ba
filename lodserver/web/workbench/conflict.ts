// Shows two people's versions side by side, and asks which is to stand.
import { find, say } from "../viewer/dom";

export type Choice = "mine" | "theirs" | "edit";

/** Both are HTML that has been sanitised. There is no `theirs` if it was deleted. */
export function choose(theirs: string | undefined, mine: string): Promise<Choice> {
  const dialog = find<HTMLDialogElement>("#conflict");
  if (theirs === undefined) find(".theirs", dialog).textContent = say("gone");
  else find(".theirs", dialog).innerHTML = theirs;
  find(".mine", dialog).innerHTML = mine;
  dialog.returnValue = "edit";
  dialog.showModal();
  return new Promise((chosen) => {
    dialog.addEventListener("close", () => chosen((dialog.returnValue || "edit") as Choice), {
      once: true,
    });
  });
}

export function asParagraphs(texts: string[]): string {
  const paragraph = (textContent: string) =>
    Object.assign(document.createElement("p"), { textContent });
  return texts.map((text) => paragraph(text).outerHTML).join("");
}
