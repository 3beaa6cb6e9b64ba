// Outlines, in a surface's pixels.
import type { Box } from "../viewer/deep-zoom";

export type Point = [number, number];

export function rectangle([x1, y1]: Point, [x2, y2]: Point): Point[] {
  return [
    [x1, y1],
    [x2, y1],
    [x2, y2],
    [x1, y2],
  ];
}

export function boxOf(points: Point[]): Box {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x, y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

export function isRectangle(points: Point[]): boolean {
  const isSquare = ([x, y]: Point, n: number) => {
    const [nextX, nextY] = points[(n + 1) % points.length] as Point;
    return x === nextX || y === nextY;
  };
  return points.length === 4 && points.every(isSquare);
}

export function shareARow(one: Point[], other: Point[]): boolean {
  const [a, b] = [boxOf(one), boxOf(other)];
  const shared = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return shared > 0.7 * Math.min(a.height, b.height);
}

export function hasArea(points: Point[]): boolean {
  return points.length > 2 && boxOf(points).width > 0 && boxOf(points).height > 0;
}

/** A rectangle stays one. */
export function withCornerAt(points: Point[], corner: number, to: Point): Point[] {
  if (isRectangle(points)) return rectangle(points[(corner + 2) % 4] as Point, to);
  return points.map((point, number) => (number === corner ? to : point));
}

/** It stops at the edges of the page. */
export function moved(points: Point[], [dx, dy]: Point, page: { width: number; height: number }) {
  const { x, y, width, height } = boxOf(points);
  const across = Math.round(Math.min(Math.max(dx, -x), page.width - x - width));
  const down = Math.round(Math.min(Math.max(dy, -y), page.height - y - height));
  return points.map((point): Point => [point[0] + across, point[1] + down]);
}

export function pathOf(points: Point[]): string {
  return points.length ? `M${points.join(" L")} Z` : "";
}

export function pointsOf(path: string): Point[] {
  return [...path.matchAll(/(\d+),(\d+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
}
