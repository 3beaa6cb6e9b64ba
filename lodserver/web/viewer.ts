// The viewer's page: ties its buttons and its text to the image.
import { DeepZoom } from "./deep-zoom";
import { Lines } from "./lines";

const ZOOM_STEP = 1.6;

function wireText(lines: Lines, image: DeepZoom | undefined): void {
  for (const line of lines.all) {
    line.text.addEventListener("pointerenter", () => lines.mark(line, "pointed"));
    line.text.addEventListener("pointerleave", () => lines.mark(undefined, "pointed"));
    line.text.addEventListener("click", (event) => {
      const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
      const isCopyingText = getSelection()?.isCollapsed === false;
      const followsALink = (event.target as Element).closest("p a") !== null;
      if (opensElsewhere || isCopyingText || followsALink) return;
      event.preventDefault();
      lines.select(line);
      if (line.zone) image?.show(line.zone.getBBox(), false);
    });
  }
}

function wireTools(stage: HTMLElement, image: DeepZoom): void {
  const tools: Record<string, (button: HTMLElement) => void> = {
    in: () => image.zoomBy(ZOOM_STEP),
    out: () => image.zoomBy(1 / ZOOM_STEP),
    fit: () => image.showWhole(),
    zones: (button) => {
      button.setAttribute("aria-pressed", String(!stage.classList.toggle("without-zones")));
    },
  };
  for (const button of stage.querySelectorAll<HTMLElement>("[data-tool]")) {
    button.addEventListener("click", () => tools[button.dataset.tool ?? ""]?.(button));
  }
  stage.querySelector(".tools")?.removeAttribute("hidden");
}

async function start(stage: HTMLElement, zones: SVGSVGElement): Promise<void> {
  const lines = new Lines(document);
  const selectAt = (point: DOMPoint) => {
    const line = lines.at(point);
    if (line) lines.select(line);
  };
  const source = stage.dataset.tileSource;
  const image = source ? new DeepZoom(stage, zones, JSON.parse(source)) : undefined;
  wireText(lines, image);
  lines.selected?.text.scrollIntoView({ block: "center" });
  if (!image) {
    zones.addEventListener("click", ({ clientX, clientY }) => {
      selectAt(new DOMPoint(clientX, clientY).matrixTransform(zones.getScreenCTM()?.inverse()));
    });
    return;
  }
  wireTools(stage, image);
  image.onClick(selectAt);
  await image.opened;
  const zone = lines.selected?.zone;
  if (zone) image.show(zone.getBBox(), true);
}

const stage = document.getElementById("stage");
const zones = stage?.querySelector("svg");
if (stage && zones) await start(stage, zones);
