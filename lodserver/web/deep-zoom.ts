// The zoomable image, with the SVG of zones kept in step above it.
import OpenSeadragon from "openseadragon";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const MARGIN_AROUND_A_LINE = 0.08;
// A short word is shown among its neighbours, and not blown up to fill the screen.
const LEAST_SHARE_OF_PAGE = 0.3;

/** Every coordinate here is in the surface's pixels, whatever the size of the photo. */
export class DeepZoom {
  readonly opened: Promise<void>;
  private readonly viewer: OpenSeadragon.Viewer;

  constructor(
    stage: HTMLElement,
    private readonly zones: SVGSVGElement,
    tileSource: object,
  ) {
    const element = document.createElement("div");
    element.className = "image";
    stage.prepend(element);
    this.viewer = OpenSeadragon({
      element,
      drawer: "canvas",
      showNavigationControl: false,
      maxZoomPixelRatio: 3,
      visibilityRatio: 0.6,
      animationTime: matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : 0.6,
      gestureSettingsMouse: { clickToZoom: false, dblClickToZoom: true },
    });
    this.viewer.canvas.setAttribute("aria-label", "The page. Arrow keys move it; + and - zoom.");
    this.viewer.addHandler("update-viewport", () => this.moveZones());
    this.viewer.addHandler("canvas-key", (event) => {
      // Its own keys for turning and mirroring would part the image from its zones.
      event.preventDefaultAction = /^[rf]$/i.test((event.originalEvent as KeyboardEvent).key);
    });
    this.opened = new Promise((resolve) => this.viewer.addOnceHandler("open", () => resolve()));
    this.viewer.open({ tileSource, width: Number(stage.dataset.width) });
  }

  zoomBy(factor: number): void {
    this.viewer.viewport.zoomBy(factor).applyConstraints();
  }

  showWhole(): void {
    this.viewer.viewport.goHome();
  }

  show(box: Box, immediately: boolean): void {
    const page = this.viewer.world.getHomeBounds();
    const width = Math.max(
      box.width * (1 + 2 * MARGIN_AROUND_A_LINE),
      page.width * LEAST_SHARE_OF_PAGE,
    );
    const x = box.x + (box.width - width) / 2;
    const bounds = new OpenSeadragon.Rect(x, box.y, width, box.height);
    this.viewer.viewport.fitBounds(bounds, immediately);
  }

  /** Calls back for a click or a tap, but not for the end of a drag. */
  onClick(listener: (point: DOMPoint) => void): void {
    this.viewer.addHandler("canvas-click", (event) => {
      if (event.quick) {
        const { x, y } = this.viewer.viewport.pointFromPixel(event.position, true);
        listener(new DOMPoint(x, y));
      }
    });
  }

  private moveZones(): void {
    const { x, y, width, height } = this.viewer.viewport.getBounds(true);
    this.zones.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
  }
}
