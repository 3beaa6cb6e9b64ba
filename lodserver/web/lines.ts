// The lines of a page, each as text and as an outline, of which one pair at a time is selected.

export interface Line {
  id: string;
  text: HTMLElement;
  zone: SVGPathElement | undefined;
}

export class Lines {
  readonly all: Line[];

  constructor(page: ParentNode) {
    const paths = page.querySelectorAll<SVGPathElement>("path[data-line]");
    const zones = new Map([...paths].map((zone) => [zone.dataset.line, zone]));
    this.all = [...page.querySelectorAll<HTMLElement>("li[data-line]")].map((text) => ({
      id: text.dataset.line ?? "",
      text,
      zone: zones.get(text.dataset.line),
    }));
  }

  get selected(): Line | undefined {
    return this.all.find((line) => line.text.classList.contains("selected"));
  }

  /** Where outlines overlap, the smallest is the one that was meant. */
  at(point: DOMPoint): Line | undefined {
    const area = ({ zone }: Line) => (zone ? zone.getBBox().width * zone.getBBox().height : 0);
    const under = this.all.filter((line) => line.zone?.isPointInFill(point));
    return under.sort((a, b) => area(a) - area(b))[0];
  }

  /** Also puts the line in the page's address, so that what is shown can be cited. */
  select(chosen: Line): void {
    this.mark(chosen, "selected");
    chosen.text.scrollIntoView({ block: "nearest" });
    const address = new URL(location.href);
    address.searchParams.set("line", chosen.id);
    history.replaceState(null, "", address);
  }

  mark(chosen: Line | undefined, state: "selected" | "pointed"): void {
    for (const line of this.all) {
      line.text.classList.toggle(state, line === chosen);
      line.zone?.classList.toggle(state, line === chosen);
    }
  }
}
