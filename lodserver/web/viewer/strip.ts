// The thumbnails of a page's neighbours. More are fetched as either end comes into view.

const AT_ONCE = 16;

export class Strip {
  private readonly ends: IntersectionObserver;
  private isFetching = false;

  constructor(private readonly list: HTMLElement) {
    const seen = (entries: IntersectionObserverEntry[]) => {
      const end = entries.find((each) => each.isIntersecting && this.hasMore(each.target))?.target;
      if (end) this.extend(end === list.firstElementChild);
    };
    this.ends = new IntersectionObserver(seen, { root: list, rootMargin: "200px" });
    this.settle("center");
  }

  /** Keeps its place, where the page that was turned to is in it already. */
  follow(other: HTMLElement): void {
    const address = other.querySelector("[aria-current]")?.getAttribute("href");
    const links = [...this.list.querySelectorAll("a")];
    for (const link of links)
      link.ariaCurrent = link.getAttribute("href") === address ? "page" : null;
    if (links.some((link) => link.ariaCurrent) && this.list.dataset.more === other.dataset.more) {
      this.settle("nearest");
      return;
    }
    Object.assign(this.list.dataset, other.dataset);
    this.list.replaceChildren(...other.children);
    this.settle("center");
  }

  private hasMore(end: Element): boolean {
    const start = Number(this.list.dataset.start);
    const isLastOfAll = start + this.list.children.length >= Number(this.list.dataset.total);
    return end === this.list.firstElementChild ? start > 0 : !isLastOfAll;
  }

  private async extend(backwards: boolean): Promise<void> {
    if (this.isFetching) return;
    const { list } = this;
    const [first, start] = [list.firstElementChild as HTMLElement, Number(list.dataset.start)];
    const from = backwards ? Math.max(start - AT_ONCE, 0) : start + list.children.length;
    this.isFetching = true;
    const html = await fetch(
      `${list.dataset.more}&from=${from}&to=${backwards ? start : from + AT_ONCE}`,
    )
      .then((response) => (response.ok ? response.text() : ""))
      .catch(() => "");
    this.isFetching = false;
    if (!html.trim() || !first.isConnected) return;
    const [left, top] = [first.offsetLeft - list.scrollLeft, first.offsetTop - list.scrollTop];
    list.insertAdjacentHTML(backwards ? "afterbegin" : "beforeend", html);
    list.scrollTo(first.offsetLeft - left, first.offsetTop - top);
    list.dataset.start = String(Math.min(start, from));
    this.watch();
  }

  private settle(place: ScrollLogicalPosition): void {
    this.list.querySelector("[aria-current]")?.scrollIntoView({ block: place, inline: place });
    this.watch();
  }

  private watch(): void {
    this.ends.disconnect();
    for (const end of [this.list.firstElementChild, this.list.lastElementChild]) {
      if (end) this.ends.observe(end);
    }
  }
}
