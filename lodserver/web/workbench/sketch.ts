// Drawing a zone and changing its shape, by mouse, finger or keys.
import type { DeepZoom } from "../viewer/deep-zoom";
import { announce, find, say } from "../viewer/dom";
import {
  hasArea,
  isRectangle,
  moved,
  type Point,
  pathOf,
  rectangle,
  withCornerAt,
} from "./geometry";

export type Shape = "rectangle" | "polygon";

interface Listeners {
  drawn: (points: Point[]) => void;
  reshaped: (points: Point[]) => void;
  armed: (shape: Shape | undefined) => void;
}

// In the screen's pixels.
const LEAST_DRAG = 4;
const CLOSE_ENOUGH = 12;
const KEY_STEP = 6;
const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export class Sketch {
  private readonly svg: SVGSVGElement;
  private shape: Shape | undefined;
  /** Of the annotation in the editor. */
  private points: Point[] = [];
  /** Of the one being drawn. */
  private corners: Point[] = [];
  private isKeyed = false;

  constructor(
    private readonly stage: HTMLElement,
    private readonly image: DeepZoom,
    private readonly listeners: Listeners,
  ) {
    this.svg = find<SVGSVGElement>("svg", stage);
    this.svg.addEventListener("pointerdown", (event) => this.pressed(event));
    this.svg.addEventListener("pointermove", (event) => {
      if (this.shape === "polygon") this.paint([...this.corners, this.at(event)]);
    });
    this.svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      image.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, image.pointAt(event));
    });
    stage.addEventListener("keydown", (event) => this.keyed(event), { capture: true });
  }

  get armed(): Shape | undefined {
    return this.shape;
  }

  arm(shape: Shape | undefined): void {
    if (this.shape || this.isKeyed) announce("");
    [this.shape, this.corners, this.isKeyed] = [shape, [], false];
    this.stage.classList.toggle("drawing", shape !== undefined);
    this.paint();
    this.listeners.armed(shape);
    if (!shape) return;
    announce(say(shape));
    this.image.canvas.focus();
  }

  show(points: Point[] = []): void {
    this.points = points;
    this.paint();
  }

  private pressed(event: PointerEvent): void {
    const isReshaping = this.points.length > 0 && !this.stage.classList.contains("drawing");
    if (event.button || !event.isPrimary || !(this.shape || isReshaping)) return;
    event.preventDefault();
    const [start, before] = [this.at(event), this.points];
    const corner = (event.target as SVGElement).dataset.corner;
    if (this.shape === "polygon") this.addCorner(event);
    else if (this.shape) this.drag(event, (to) => rectangle(start, to));
    else if (corner) this.drag(event, (to) => withCornerAt(before, Number(corner), to));
    else this.drag(event, ([x, y]) => moved(before, [x - start[0], y - start[1]], this.image.size));
  }

  /** With the pointer captured, the drag ends properly wherever the button is let go. */
  private drag(start: PointerEvent, outline: (to: Point) => Point[]): void {
    const ended = new AbortController();
    const listen = (
      type: "pointermove" | "pointerup" | "pointercancel",
      act: (event: PointerEvent) => void,
    ) =>
      this.svg.addEventListener(type, (event) => event.isPrimary && act(event), {
        signal: ended.signal,
      });
    const end = (event: PointerEvent) => {
      ended.abort();
      const distance = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY);
      const isMeant = event.type === "pointerup" && distance >= LEAST_DRAG;
      this.finish(isMeant ? outline(this.at(event)) : []);
    };
    this.svg.setPointerCapture(start.pointerId);
    listen("pointermove", (event) => this.paint(outline(this.at(event))));
    listen("pointerup", end);
    listen("pointercancel", end);
  }

  private addCorner(event: PointerEvent): void {
    const [x, y] = this.at(event);
    const reach = Math.hypot(...this.onThePage([CLOSE_ENOUGH, 0]));
    const isAt = (point?: Point) => point && Math.hypot(point[0] - x, point[1] - y) <= reach;
    if (this.corners.length > 2 && (isAt(this.corners[0]) || isAt(this.corners.at(-1)))) {
      this.finish(this.corners);
      return;
    }
    this.corners.push([x, y]);
    this.paint();
  }

  private finish(points: Point[]): void {
    const wasDrawing = this.shape !== undefined;
    this.arm(undefined);
    if (!hasArea(points)) return;
    if (!wasDrawing) this.show(points);
    this.listeners[wasDrawing ? "drawn" : "reshaped"](points);
  }

  private keyed(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    if (event.key === "Escape" && (this.shape || this.isKeyed)) this.arm(undefined);
    else if (event.key === "Backspace" && this.shape === "polygon") this.corners.pop();
    else if (event.key === "Enter" && this.corners.length) this.finish(this.corners);
    else if (event.key === "Enter" && (this.shape || this.points.length)) this.takeUpByKeys();
    else if (arrow && this.isKeyed) this.nudge(arrow, event.shiftKey);
    else return;
    event.preventDefault();
    event.stopPropagation();
    this.paint();
  }

  private takeUpByKeys(): void {
    const { x, y, width, height } = this.stage.getBoundingClientRect();
    const at = (across: number, down: number) =>
      this.at({ clientX: x + across * width, clientY: y + down * height });
    this.corners = this.shape ? rectangle(at(0.3, 0.47), at(0.7, 0.53)) : this.points;
    this.isKeyed = true;
    announce(say("box"));
  }

  private nudge([x, y]: Point, resizes: boolean): void {
    const [dx, dy] = this.onThePage([x * KEY_STEP, y * KEY_STEP]);
    if (!resizes || !isRectangle(this.corners)) {
      this.corners = moved(this.corners, [dx, dy], this.image.size);
      return;
    }
    const [corner] = moved(this.corners.slice(2, 3), [dx, dy], this.image.size);
    this.corners = withCornerAt(this.corners, 2, corner as Point);
  }

  /** A movement on the screen, as one on the page. */
  private onThePage([clientX, clientY]: Point): Point {
    const from = this.image.pointAt({ clientX: 0, clientY: 0 });
    const to = this.image.pointAt({ clientX, clientY });
    return [to.x - from.x, to.y - from.y];
  }

  private at(place: { clientX: number; clientY: number }): Point {
    const [{ x, y }, { width, height }] = [this.image.pointAt(place), this.image.size];
    const within = (value: number, most: number) => Math.round(Math.min(Math.max(value, 0), most));
    return [within(x, width), within(y, height)];
  }

  private paint(points = this.shape || this.isKeyed ? this.corners : this.points): void {
    const path = (className: string, d: string) => {
      const element = document.createElementNS("http://www.w3.org/2000/svg", "path");
      element.setAttribute("class", className);
      element.setAttribute("d", d);
      return element;
    };
    const handles = points.map((point, corner) => {
      const handle = path("corner", `M${point} h0`);
      handle.dataset.corner = String(corner);
      return handle;
    });
    const outline = ["edge", "outline"].map((name) => path(name, pathOf(points)));
    find(".sketch", this.stage).replaceChildren(...outline, ...handles);
  }
}
