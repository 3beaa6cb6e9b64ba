// Small helps for working with the page that the server rendered.

export function find<T extends Element = HTMLElement>(
  what: string,
  root: ParentNode = document,
): T {
  const found = root.querySelector<T>(what);
  if (!found) throw new Error(`The page has no ${what}.`);
  return found;
}

export function field<T = HTMLInputElement>(form: HTMLFormElement, name: string): T {
  return form.elements.namedItem(name) as T;
}

export function closest(event: Event, what: string): HTMLElement | null {
  return event.target instanceof Element ? event.target.closest<HTMLElement>(what) : null;
}

/** Calls the action that a clicked button names in `data-do`. */
export function onAction(root: Element, actions: Record<string, (button: HTMLElement) => void>) {
  root.addEventListener("click", (event) => {
    const button = closest(event, "[data-do]");
    if (button) actions[button.dataset.do ?? ""]?.(button);
  });
}

export function isTyping(event: KeyboardEvent): boolean {
  const fields = "input:not([type=radio], [type=checkbox]), select, [contenteditable], dialog";
  return event.ctrlKey || event.metaKey || event.altKey || closest(event, fields) !== null;
}

export function fromTemplate(holder: Element): HTMLElement {
  const { content } = find<HTMLTemplateElement>("template", holder);
  return content.firstElementChild?.cloneNode(true) as HTMLElement;
}

let words: Record<string, string> | undefined;

/** In the reader's language. The sentences are in the page's template. */
export function say(name: string): string {
  words ??= JSON.parse(find("#words").dataset.words ?? "");
  return words?.[name] ?? name;
}

const SECONDS_OF_NEWS = 6;
let forgetting = 0;

/** News that offers something to do stays until there is other news. */
export function announce(text: string, offer?: { label: string; act: () => void }): void {
  const news = find("#news");
  news.textContent = text;
  clearTimeout(forgetting);
  if (!offer) {
    forgetting = setTimeout(() => news.replaceChildren(), 1000 * SECONDS_OF_NEWS);
    return;
  }
  const button = Object.assign(document.createElement("button"), { textContent: offer.label });
  button.addEventListener("click", offer.act);
  news.append(" ", button);
  button.focus();
}

/** Where there is no clipboard, as without HTTPS, the link is shown to be copied by hand. */
export async function copyLink(link: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(link);
    announce(`${say("copied")} ${link}`);
  } catch {
    announce(link);
  }
}
