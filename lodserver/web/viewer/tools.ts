// The buttons above the image.
import type { Box, DeepZoom } from "./deep-zoom";
import { announce, copyLink, find, say } from "./dom";

const ZOOM_STEP = 1.6;

export function wireTools(bar: HTMLElement, stage: HTMLElement, image: DeepZoom): void {
  const input = (name: string) => find<HTMLInputElement>(`[name=${name}]`, bar);
  const [brightness, contrast, invert] = [input("brightness"), input("contrast"), input("invert")];
  const adjust = () => {
    const levels = `brightness(${brightness.value}) contrast(${contrast.value})`;
    image.pixels.style.filter = `${levels} invert(${Number(invert.checked)})`;
    stage.classList.toggle("with-map", input("map").checked);
  };
  // As the filter does it, which Safari cannot apply to a canvas.
  const adjusted = (level: number) => {
    const lit = Math.min(level * brightness.valueAsNumber, 255);
    const contrasted = (lit - 127.5) * contrast.valueAsNumber + 127.5;
    return invert.checked ? 255 - contrasted : contrasted;
  };
  const tools: Record<string, (button: HTMLElement) => void> = {
    in: () => image.zoomBy(ZOOM_STEP),
    out: () => image.zoomBy(1 / ZOOM_STEP),
    fit: () => image.showWhole(),
    left: () => image.rotateBy(-90),
    right: () => image.rotateBy(90),
    zones: (button) => {
      button.ariaPressed = String(!stage.classList.toggle("without-zones"));
    },
    reset: () => {
      [brightness.value, contrast.value, invert.checked] = ["1", "1", false];
      adjust();
    },
    export: () => {
      try {
        download(image.pixels, adjusted, stage.dataset.name ?? "");
      } catch {
        announce(say("notOurs")); // a browser lets no page read another server's pixels
      }
    },
    cite: () => {
      const { x, y, width, height } = image.region;
      copyLink(`${stage.dataset.iri}#xywh=${[x, y, width, height].map(Math.round)}`);
    },
    screen: () =>
      document.fullscreenElement ? document.exitFullscreen() : find("main").requestFullscreen(),
  };
  for (const button of bar.querySelectorAll<HTMLElement>("[data-tool]")) {
    button.addEventListener("click", () => tools[button.dataset.tool ?? ""]?.(button));
  }
  const screen = find("[data-tool=screen]", bar);
  screen.hidden = !document.fullscreenEnabled;
  document.addEventListener("fullscreenchange", () => {
    screen.ariaPressed = String(document.fullscreenElement !== null);
  });
  bar.addEventListener("input", adjust);
  closeMenusWhenLeft();
}

/** Outlines the region that the address names as #xywh=, and gives it. */
export function citedRegion(stage: HTMLElement): Box | undefined {
  const numbers = /^#xywh=(?:pixel:)?(\d+),(\d+),([1-9]\d*),([1-9]\d*)$/.exec(location.hash);
  const [x = 0, y = 0, width = 0, height = 0] = numbers?.slice(1).map(Number) ?? [];
  find(".cited", stage).setAttribute("d", `M${x},${y} h${width} v${height} h${-width} Z`);
  return numbers ? { x, y, width, height } : undefined;
}

function download(shown: HTMLCanvasElement, adjusted: (level: number) => number, name: string) {
  const { width, height } = shown;
  const copy = Object.assign(document.createElement("canvas"), { width, height });
  const context = copy.getContext("2d") as CanvasRenderingContext2D;
  context.drawImage(shown, 0, 0);
  const picture = context.getImageData(0, 0, width, height);
  const levels = Uint8ClampedArray.from({ length: 256 }, (_, level) => adjusted(level));
  picture.data.set(picture.data.map((level, n) => (n % 4 === 3 ? level : (levels[level] ?? 0))));
  context.putImageData(picture, 0, 0);
  const link = { href: copy.toDataURL(), download: `${name}.png` };
  Object.assign(document.createElement("a"), link).click();
}

function closeMenusWhenLeft(): void {
  const close = (event: Event) => {
    const isEscape = event instanceof KeyboardEvent && event.key === "Escape";
    for (const menu of document.querySelectorAll<HTMLDetailsElement>(".menu[open]")) {
      menu.open = !isEscape && menu.contains(event.target as Node);
    }
  };
  addEventListener("pointerdown", close, { capture: true });
  addEventListener("keyup", close);
}
