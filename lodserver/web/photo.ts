// Deep zoom on one photo, for a view on which the zones of its page do not lie.
import OpenSeadragon from "openseadragon";
import { find } from "./viewer/dom";

const element = find(".photo");
element.replaceChildren();
const { canvas } = OpenSeadragon({
  element,
  drawer: "canvas",
  showNavigationControl: false,
  maxZoomPixelRatio: 3,
  tileSources: JSON.parse(element.dataset.tileSource ?? ""),
});
canvas.setAttribute("role", "application");
canvas.setAttribute("aria-label", element.dataset.label ?? "");
