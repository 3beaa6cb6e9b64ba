// Searching by a zone that is drawn for the purpose.
import { boxOf } from "../workbench/geometry";
import { Sketch } from "../workbench/sketch";
import type { DeepZoom } from "./deep-zoom";
import { closest, find } from "./dom";

export function wireSearchByZone(stage: HTMLElement, image: DeepZoom): void {
  let sketch: Sketch | undefined;
  const listeners = {
    drawn: (points: [number, number][]) => {
      const { x, y, width, height } = boxOf(points);
      const address = new URL(find<HTMLAnchorElement>("a[data-similar]").href);
      const page = address.searchParams.get("q") ?? "";
      address.searchParams.set("q", page.replace(/"?$/, `@${[x, y, width, height]}$&`));
      location.assign(address);
    },
    reshaped: () => {},
    armed: () => {},
  };
  document.addEventListener("click", (event) => {
    if (closest(event, "[data-draw]")) sketch?.arm(undefined);
    if (!closest(event, "[data-search-by-zone]")) return;
    sketch ??= new Sketch(stage, image, listeners);
    sketch.arm("rectangle");
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && sketch?.armed) sketch.arm(undefined);
  });
}
