// Turns the page without reloading, by taking the parts that differ from a new copy of it.
import { announce, closest, find, isTyping, say } from "./dom";

export interface Change {
  copy: Document;
  isAnotherImage: boolean;
  isARefresh: boolean;
}

const TURNING_KEYS: Record<string, string> = { PageUp: "prev", PageDown: "next" };

export class Pages {
  private readonly listeners: ((change: Change) => void | Promise<void>)[] = [];
  private turns = 0;
  private refreshes = 0;

  constructor(private readonly stage: HTMLElement) {
    document.addEventListener("click", (event) => this.clicked(event));
    document.addEventListener("keydown", (event) => {
      const link = document.querySelector<HTMLElement>(`.turn [rel=${TURNING_KEYS[event.key]}]`);
      if (!link || isTyping(event)) return;
      event.preventDefault();
      link.click();
    });
    let hash = location.hash;
    addEventListener("popstate", () => {
      if (location.hash === hash || !location.hash) this.turnTo(location.href, false);
      hash = location.hash;
    });
  }

  onChange(listener: (change: Change) => void | Promise<void>): void {
    this.listeners.push(listener);
  }

  async turnTo(address: string, isNew = true): Promise<void> {
    const turn = ++this.turns;
    const fetched = await this.fetch(address);
    if (turn !== this.turns) return;
    if (!fetched) return announce(say("unreachable"));
    const stage = fetched.copy.getElementById("stage");
    if (!stage) return location.assign(fetched.url);
    if (isNew) history.pushState(null, "", fetched.url);
    this.refreshes++; // any that is under way is of the page that has gone
    const { iri, images } = this.stage.dataset;
    const isAnotherImage = iri !== stage.dataset.iri || images !== stage.dataset.images;
    Object.assign(this.stage.dataset, stage.dataset);
    if (isAnotherImage) find(".text").scrollTop = 0;
    await this.take({ copy: fetched.copy, isAnotherImage, isARefresh: false });
  }

  /** After a save. The view, the scrolling and the selection stay as they are. */
  async refresh(): Promise<void> {
    const refresh = ++this.refreshes;
    const address = location.href;
    const fetched = await this.fetch(address);
    if (refresh !== this.refreshes || !fetched?.copy.getElementById("stage")) return;
    const selected = new URL(location.href).searchParams.get("line");
    for (const each of fetched.copy.querySelectorAll<HTMLElement>("[data-line]")) {
      each.classList.toggle("selected", each.dataset.line === selected);
    }
    await this.take({ copy: fetched.copy, isAnotherImage: false, isARefresh: true });
  }

  private clicked(event: MouseEvent): void {
    const returning = closest(event, "a[data-returns]") as HTMLAnchorElement | null;
    if (returning) {
      returning.search = String(new URLSearchParams({ next: location.pathname + location.search }));
    }
    const link = closest(event, "a[data-turn]") as HTMLAnchorElement | null;
    const inReading = closest(event, "a") ? null : closest(event, "[data-leads-to]");
    const address = link?.href ?? (getSelection()?.isCollapsed ? inReading?.dataset.leadsTo : "");
    if (!address || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    this.turnTo(address);
  }

  private async fetch(address: string): Promise<{ url: string; copy: Document } | undefined> {
    try {
      const response = await fetch(address, { headers: { Accept: "text/html" } });
      const copy = new DOMParser().parseFromString(await response.text(), "text/html");
      return { url: response.url, copy };
    } catch {
      return undefined;
    }
  }

  private async take(change: Change): Promise<void> {
    const focused = document.activeElement;
    for (const part of document.querySelectorAll<HTMLElement>("[data-part]")) {
      part.replaceChildren(...find(`[data-part=${part.dataset.part}]`, change.copy).childNodes);
    }
    document.title = change.copy.title;
    if (focused && !focused.isConnected) {
      const same = focused.getAttribute("rel") && `[rel=${focused.getAttribute("rel")}][data-turn]`;
      const next = document.querySelector<HTMLElement>(same || "li.selected .number");
      (next ?? find("h1")).focus({ preventScroll: true });
    }
    await Promise.all(this.listeners.map((listener) => listener(change)));
  }
}
