// The pages on this tab's comparison desk, so that the next one can join them.
import { closest } from "./dom";

const KEY = "lodserver desk";
const MOST_PAGES = 4;

export function rememberDesk(pages: string[]): void {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(pages));
  } catch {
    // Without storage each page begins a desk of its own.
  }
}

export function wireCompareLinks(): void {
  document.addEventListener("click", (event) => {
    const link = closest(event, "a[data-compare]") as HTMLAnchorElement | null;
    if (!link) return;
    const page = link.dataset.compare ?? "";
    const pages = [...remembered().filter((each) => each !== page), page].slice(-MOST_PAGES);
    link.search = String(new URLSearchParams(pages.map((each) => ["page", each])));
  });
}

function remembered(): string[] {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
  } catch {
    return [];
  }
}
