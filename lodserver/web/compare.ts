// The comparison desk. Its address holds each pane's view, so that it can be shared as it stands.
import { type Box, DeepZoom } from "./viewer/deep-zoom";
import { rememberDesk } from "./viewer/desk-memory";
import { closest, copyLink, find, onAction } from "./viewer/dom";

const linked = document.querySelector<HTMLInputElement>("[name=linked]");
const cited = new URLSearchParams(location.search).getAll("view");
const panes = [...document.querySelectorAll<HTMLElement>(".pane")].map((element) => ({
  element,
  image: new DeepZoom(find(".stage", element)),
  seen: undefined as Box | undefined,
}));
type Pane = (typeof panes)[number];
let isFollowing = false;

/** The others zoom as much as this one, and move as far for their size, from where they are. */
function moved(pane: Pane): void {
  const [before, now] = [pane.seen, pane.image.aim];
  pane.seen = now;
  if (!before || isFollowing || !linked?.checked) return;
  const across = (now.x + now.width / 2 - before.x - before.width / 2) / before.width;
  const down = (now.y + now.height / 2 - before.y - before.height / 2) / before.width;
  const scale = now.width / before.width;
  // A pane that only glides to where it was sent would keep the others from ever coming to rest.
  if (Math.hypot(across, down, scale - 1) < 1e-6) return;
  isFollowing = true;
  for (const other of panes.filter((each) => each !== pane)) {
    const { x, y, width, height } = other.image.aim;
    const [left, top] = [x + (width * (1 - scale)) / 2, y + (height * (1 - scale)) / 2];
    const size = { width: width * scale, height: height * scale };
    other.image.aimAt({ x: left + across * width, y: top + down * width, ...size });
    other.seen = other.image.aim;
  }
  isFollowing = false;
}

function withViews(address: string, without?: Pane): string {
  const whole = new URL(address, location.href);
  whole.searchParams.delete("view");
  whole.searchParams.delete("linked");
  for (const { image } of panes.filter((each) => each !== without)) {
    const { x, y, width, height } = image.aim;
    whole.searchParams.append("view", String([x, y, width, height].map(Math.round)));
  }
  if (linked?.checked) whole.searchParams.set("linked", "1");
  return whole.href;
}

function wire(pane: Pane): void {
  pane.image.onMove(() => moved(pane));
  pane.image.onRest(() => history.replaceState(null, "", withViews(location.href)));
  pane.element.addEventListener("click", (event) => {
    const link = closest(event, "header > a") as HTMLAnchorElement | null;
    if (link) link.href = withViews(link.href, "removes" in link.dataset ? pane : undefined);
    const id = closest(event, "li[data-line]")?.dataset.line;
    for (const each of id ? pane.element.querySelectorAll<HTMLElement>("[data-line]") : []) {
      const isChosen = each.classList.toggle("selected", each.dataset.line === id);
      if (isChosen && each instanceof SVGPathElement) pane.image.reveal(each.getBBox(), true);
    }
  });
}

rememberDesk(panes.map(({ element }) => element.dataset.page ?? ""));
await Promise.all(panes.map(({ image }) => image.open()));
for (const [index, pane] of panes.entries()) {
  const [x = 0, y = 0, width = 0, height = 0] = cited[index]?.split(",").map(Number) ?? [];
  if (width > 0 && height > 0 && Number.isFinite(x + y))
    pane.image.aimAt({ x, y, width, height }, true);
  pane.seen = pane.image.aim;
  wire(pane);
}
linked?.addEventListener("change", () => history.replaceState(null, "", withViews(location.href)));
onAction(find(".desk-bar"), { cite: () => copyLink(withViews(location.href)) });
document.body.dataset.ready = "";
