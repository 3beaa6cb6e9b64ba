// A page of the archive: ties its parts together, and adds the workbench for whoever is signed in.
import { wireComparison } from "./viewer/comparison";
import { DeepZoom } from "./viewer/deep-zoom";
import { wireCompareLinks } from "./viewer/desk-memory";
import { find } from "./viewer/dom";
import { steadyDoubleClicks } from "./viewer/double-click";
import { Layers } from "./viewer/layers";
import { Lines } from "./viewer/lines";
import { Pages } from "./viewer/pages";
import { wireSearchByZone } from "./viewer/similar";
import { Strip } from "./viewer/strip";
import { citedRegion, wireTools } from "./viewer/tools";

const stage = find("#stage");
find(".tools").hidden = false; // before the image measures its room
const image = new DeepZoom(stage);
const pages = new Pages(stage);
const lines = new Lines(find(".text"), image);
const layers = new Layers(find<HTMLFormElement>("form.layers"), lines);
const strip = new Strip(find(".strip ol"));
const compare = wireComparison(find(".comparisons"), lines);

function showWhatIsCited(): void {
  const region = citedRegion(stage) ?? lines.selected?.zones[0]?.getBBox();
  if (region) image.show(region, true);
  lines.selected?.text.scrollIntoView({ block: "center" });
}

pages.onChange(async ({ copy, isAnotherImage, isARefresh }) => {
  layers.apply();
  compare();
  if (isARefresh) return document.getElementById("no-such-line")?.remove(); // one's own deletion
  strip.follow(find(".strip ol", copy));
  if (isAnotherImage) await image.open();
  showWhatIsCited();
});
image.onClick(({ x }) => {
  const facing = image.images.find((each) => each.leadsTo && each.x < x && x < each.x + each.width);
  if (facing?.leadsTo) pages.turnTo(facing.leadsTo);
});
steadyDoubleClicks(find(".text"));
wireCompareLinks();
addEventListener("hashchange", showWhatIsCited);
wireTools(find(".tools"), stage, image);
wireSearchByZone(stage, image);
compare();
await image.open();
showWhatIsCited();
if (document.getElementById("workbench")) {
  const { Workbench } = await import("./workbench/workbench");
  new Workbench({ stage, image, pages, lines, layers });
}
stage.dataset.ready = "";
