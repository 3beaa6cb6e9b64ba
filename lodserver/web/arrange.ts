// Dragging a leaf only renumbers the places, which are what the form sends.
import Sortable from "sortablejs";
import { find } from "./viewer/dom";

const leaves = find(".leaves");
Sortable.create(leaves, {
  handle: ".handle",
  forceFallback: true,
  onEnd: () => {
    for (const [index, place] of leaves
      .querySelectorAll<HTMLInputElement>("[type=number]")
      .entries()) {
      place.value = String(index + 1);
    }
  },
});
