// The zoomable image, with the SVG of zones kept in step above it.
import OpenSeadragon from "openseadragon";
import { announce, find, say } from "./dom";
import { addImage, type Image } from "./images";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const MARGIN_AROUND_A_LINE = 0.08;
// A short word is shown among its neighbours, and not blown up to fill the screen.
const LEAST_SHARE_OF_PAGE = 0.3;
const SIDE_OF_A_BLANK_PAGE = 2000;

/** Every coordinate here is in the surface's pixels, whatever the size of the photo. */
export class DeepZoom {
  private readonly viewer: OpenSeadragon.Viewer;
  private readonly zones: SVGSVGElement;
  private readonly turned: SVGGElement;
  private turns = 0;

  constructor(private readonly stage: HTMLElement) {
    this.zones = find<SVGSVGElement>("svg", stage);
    this.turned = find<SVGGElement>(".turned", stage);
    const element = Object.assign(document.createElement("div"), { className: "image" });
    stage.prepend(element);
    this.viewer = OpenSeadragon({
      element,
      drawer: "canvas",
      showNavigationControl: false,
      showNavigator: true,
      navigatorPosition: "BOTTOM_RIGHT",
      navigatorRotate: false,
      navigatorAutoFade: false,
      maxZoomPixelRatio: 3,
      visibilityRatio: 0.6,
      animationTime: matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : 0.6,
      gestureSettingsMouse: { clickToZoom: false, dblClickToZoom: true },
    });
    this.canvas.setAttribute("role", "application");
    this.canvas.setAttribute("aria-label", say("image"));
    this.viewer.addHandler("update-viewport", () => this.moveZones());
    this.viewer.addHandler("canvas-key", (event) => {
      // Its key for mirroring would part the image from its zones, and R draws a rectangle.
      event.preventDefaultAction = /^[rf]$/i.test((event.originalEvent as KeyboardEvent).key);
    });
  }

  get canvas(): HTMLElement {
    return this.viewer.canvas;
  }

  get pixels(): HTMLCanvasElement {
    return this.viewer.drawer.canvas as HTMLCanvasElement;
  }

  get size(): { width: number; height: number } {
    return { width: Number(this.stage.dataset.width), height: Number(this.stage.dataset.height) };
  }

  /** The part of the page that is on view. */
  get region(): Box {
    const { x, y, width, height } = this.viewer.viewport.getBounds().getBoundingBox();
    const [left, top] = [Math.max(x, 0), Math.max(y, 0)];
    const right = Math.min(x + width, this.size.width);
    return {
      x: left,
      y: top,
      width: right - left,
      height: Math.min(y + height, this.size.height) - top,
    };
  }

  /** The view that it is at, or on its way to. */
  get aim(): Box {
    return this.viewer.viewport.getBounds();
  }

  get images(): Image[] {
    return JSON.parse(this.stage.dataset.images ?? "[]");
  }

  /** Shows the images that the stage now names. Another library's are not waited for. */
  async open(): Promise<void> {
    const turn = ++this.turns;
    const images = this.images;
    const isAtHand = typeof images[0]?.sources[0] === "object" && "tiles" in images[0].sources[0];
    const first =
      isAtHand && images[0]?.width === this.size.width && !images[0].x && images.shift();
    const opened = new Promise<void>((done) => this.viewer.addOnceHandler("open", () => done()));
    this.viewer.viewport.setRotation(0, true);
    const tileSource = first ? first.sources[0] : this.blank();
    this.viewer.open({ tileSource, width: this.size.width } as OpenSeadragon.TileSourceSpecifier);
    await opened;
    const facing = images.find(({ leadsTo }) => leadsTo);
    if (facing) {
      const width = this.size.width + facing.width;
      this.aimAt({ x: Math.min(facing.x, 0), y: 0, width, height: this.size.height }, true);
    }
    this.addInTurn(images, () => turn === this.turns);
  }

  aimAt({ x, y, width, height }: Box, immediately = false): void {
    this.viewer.viewport.fitBounds(new OpenSeadragon.Rect(x, y, width, height), immediately);
  }

  onMove(listener: () => void): void {
    this.viewer.addHandler("animation", listener);
  }

  onRest(listener: () => void): void {
    this.viewer.addHandler("animation-finish", listener);
  }

  zoomBy(factor: number, around?: DOMPoint): void {
    const fixed = around && new OpenSeadragon.Point(around.x, around.y);
    this.viewer.viewport.zoomBy(factor, fixed).applyConstraints();
  }

  rotateBy(degrees: number): void {
    const { viewport } = this.viewer;
    const wasWhole = this.isWhole;
    viewport.setRotation((viewport.getRotation() + degrees + 360) % 360, true);
    if (wasWhole) viewport.goHome(true);
  }

  showWhole(): void {
    this.viewer.viewport.goHome();
  }

  show(box: Box, immediately: boolean): void {
    const width = Math.max(
      box.width * (1 + 2 * MARGIN_AROUND_A_LINE),
      this.size.width * LEAST_SHARE_OF_PAGE,
    );
    const x = box.x + (box.width - width) / 2;
    const bounds = new OpenSeadragon.Rect(x, box.y, width, box.height);
    this.viewer.viewport.fitBounds(bounds, immediately);
  }

  /** Brings a zone into view. A zoom that the reader has chosen is kept, if the zone fits it. */
  reveal(box: Box, mayZoomIn: boolean): void {
    const { viewport } = this.viewer;
    const view = viewport.getBounds().getBoundingBox();
    const overhang = (start: number, length: number, from: number, room: number) =>
      Math.min(start - from, 0) + Math.max(start + length - from - room, 0);
    const x = overhang(box.x, box.width, view.x, view.width);
    const isCutOff = overhang(box.y, box.height, view.y, view.height) !== 0;
    if ((mayZoomIn && this.isWhole) || box.width > view.width || box.height > view.height) {
      this.show(box, false);
    } else if (x || isCutOff) {
      const y = box.y + box.height / 2 - view.y - view.height / 2;
      viewport.panBy(new OpenSeadragon.Point(x, isCutOff ? y : 0));
    }
  }

  /** From the screen's pixels, through any zoom and rotation. */
  pointAt({ clientX, clientY }: { clientX: number; clientY: number }): DOMPoint {
    return new DOMPoint(clientX, clientY).matrixTransform(this.turned.getScreenCTM()?.inverse());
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

  private async addInTurn(images: Image[], isWanted: () => boolean): Promise<void> {
    for (const image of images) {
      if (isWanted() && !(await addImage(this.viewer, image, isWanted))) announce(say("noImage"));
    }
  }

  private get isWhole(): boolean {
    return this.viewer.viewport.getZoom() <= 1.05 * this.viewer.viewport.getHomeZoom();
  }

  /** A page with no photo can still be zoomed, turned and drawn on. */
  private blank(): object {
    const scale = SIDE_OF_A_BLANK_PAGE / Math.max(this.size.width, this.size.height);
    const [width, height] = [this.size.width, this.size.height].map((n) => Math.ceil(n * scale));
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"/>`;
    return {
      type: "image",
      url: `data:image/svg+xml,${encodeURIComponent(svg)}`,
      buildPyramid: false,
    };
  }

  private moveZones(): void {
    const { viewport } = this.viewer;
    const { x, y, width, height } = viewport.getBoundsNoRotate(true);
    const turn = `rotate(${viewport.getRotation(true)} ${x + width / 2} ${y + height / 2})`;
    this.zones.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
    this.turned.setAttribute("transform", turn);
  }
}
