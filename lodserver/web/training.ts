// Teaching the layout: each click sends the form, and the form that comes back takes its place.
import { closest, find } from "./viewer/dom";

const form = () => find<HTMLFormElement>("#training");
let last = Promise.resolve();
let isLeaving = false;

/** One after another, since each needs the examples that the one before has added. */
function step(name = "action", value = ""): void {
  const chosen = new FormData(form()).get("class") as string;
  last = last.then(() => send(name, value, chosen));
}

async function send(name: string, value: string, chosen: string): Promise<void> {
  const old = form();
  const body = new URLSearchParams([...new FormData(old), [name, value]] as string[][]);
  body.set("class", chosen);
  old.ariaBusy = "true";
  const request = { method: "POST", body, headers: { Accept: "text/html" } };
  const answer = await fetch(old.getAttribute("action") ?? "", request).catch(() => undefined);
  old.ariaBusy = null;
  if (answer?.redirected) {
    isLeaving = true;
    return location.assign(answer.url);
  }
  const copy = new DOMParser().parseFromString((await answer?.text()) ?? "", "text/html");
  const fresh = copy.getElementById("training");
  if (!fresh) {
    const textContent = copy.querySelector("main p")?.textContent ?? old.dataset.unreachable;
    Object.assign(find(".error", old), { textContent, hidden: false });
    return;
  }
  const nowChosen = new FormData(old).get("class");
  const focused = selectorOf(document.activeElement);
  old.replaceWith(fresh);
  for (const each of fresh.querySelectorAll<HTMLInputElement>("[name=class]")) {
    if (nowChosen !== chosen && each.value === nowChosen) each.checked = true;
  }
  if (focused) fresh.querySelector<HTMLElement>(focused)?.focus({ preventScroll: true });
  history.replaceState(null, "", fresh.dataset.address);
  document.title = copy.title;
}

function selectorOf(element: Element | null): string {
  return ["data-object", "name", "value"]
    .filter((name) => element?.hasAttribute(name))
    .map((name) => `[${name}="${CSS.escape(element?.getAttribute(name) ?? "")}"]`)
    .join("");
}

function clicked(event: Event): void {
  const object = closest(event, "[data-object]")?.dataset.object;
  if (object === undefined) return;
  event.preventDefault();
  step("object", object);
}

document.addEventListener("click", clicked);
document.addEventListener(
  "keydown",
  (event) => ["Enter", " "].includes(event.key) && clicked(event),
);
document.addEventListener("change", (event) => closest(event, "#training select") && step());
document.addEventListener("submit", (event) => {
  if (event.target !== form()) return;
  event.preventDefault();
  const button = event.submitter as HTMLButtonElement;
  step(button.name, button.value);
});
addEventListener("beforeunload", (event) => {
  if (!isLeaving && "unsaved" in form().dataset) event.preventDefault();
});
