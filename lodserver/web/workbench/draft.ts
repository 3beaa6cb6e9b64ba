// An annotation that is being written, and the Web Annotation that it is sent as.
import { find } from "../viewer/dom";
import type { Layer } from "../viewer/layers";
import type { Line } from "../viewer/lines";
import { boxOf, isRectangle, type Point, pathOf, pointsOf } from "./geometry";
import { ANNOTATION_CONTEXT, newId } from "./site";

export interface Quote {
  exact: string;
  prefix: string;
  suffix: string;
}

export interface Sent {
  id?: string;
  body?: unknown;
  target?: unknown;
  visibility?: string;
  held?: boolean;
}

interface Text {
  value: string;
  format?: string;
  textDirection?: string;
}

export interface Draft {
  id: string;
  page: string;
  pageName: string;
  layer: Layer;
  visibility: string;
  isMine: boolean;
  html: string;
  direction: string;
  concepts: { name: string; body: unknown }[];
  otherBodies: unknown[];
  points?: Point[];
  quote?: Quote;
  hasNewZone?: boolean;
  /** The number of the proposed line that it was begun from. */
  proposed?: number;
  /** What the site had when this was begun, which has what the editor does not show. */
  saved?: { tag: string; document: Sent };
  isChanged?: boolean;
  isQueued?: boolean;
  /** The gist of each try at sending it, any of which may have arrived. */
  tries?: string[];
  refusal?: string;
}

const MOTIVATIONS = { line: "supplementing", note: "commenting", tag: "tagging" };

export function newDraft(stage: HTMLElement, layer: Layer, visibility: string): Draft {
  const { iri: page = "", name: pageName = "" } = stage.dataset;
  const empty = { html: "", direction: "", concepts: [], otherBodies: [] };
  return { id: newId(), page, pageName, layer, visibility, isMine: true, ...empty };
}

export function draftOf(stage: HTMLElement, line: Line, saved: Required<Draft>["saved"]): Draft {
  const layer = line.text.dataset.layer as Layer;
  const bodies = [saved.document.body ?? []].flat();
  const text = layer === "tag" ? undefined : textOf(saved.document);
  const names = layer === "tag" ? [...line.text.querySelectorAll(".wording p > *")] : [];
  return {
    ...newDraft(stage, layer, saved.document.visibility ?? ""),
    saved,
    isMine: "mine" in line.text.dataset,
    html: text
      ? htmlOf(saved.document)
      : layer === "tag"
        ? ""
        : find(".wording", line.text).innerHTML,
    direction: text?.textDirection ?? "",
    concepts: names.map((name, number) => ({ name: name.textContent, body: bodies[number] })),
    otherBodies: bodies.slice(text ? 1 : names.length),
    points: line.zones[0] && pointsOf(line.zones[0].getAttribute("d") ?? ""),
  };
}

export function documentOf(draft: Draft): Sent {
  const { saved, layer } = draft;
  const fresh = {
    "@context": ANNOTATION_CONTEXT,
    type: "Annotation",
    motivation: MOTIVATIONS[layer],
  };
  const own = layer === "tag" ? draft.concepts.map(({ body }) => body) : [bodyOf(draft)];
  const targets: unknown[] = [saved?.document.target ?? []].flat();
  if (!saved || draft.hasNewZone) {
    const place = Math.max(
      targets.findIndex((each) => JSON.stringify(each).includes('"value"')),
      0,
    );
    targets[place] = targetOf(draft, targets[place]);
  }
  const content = { body: [...own, ...draft.otherBodies], target: targets };
  return { ...(saved?.document ?? fresh), ...content, visibility: draft.visibility };
}

export function htmlOf(document: Sent): string {
  const text = textOf(document);
  if (text?.format === "text/html") return text.value;
  const holder = Object.assign(window.document.createElement("p"), { textContent: text?.value });
  return holder.outerHTML.replaceAll("\n", "<br>");
}

export function wordsOf(draft: Draft): string {
  const names = draft.concepts.map(({ name }) => name).join(", ");
  return draft.layer === "tag" ? names : parsed(draft.html).textContent.trim();
}

function textOf(document: Sent): Text | undefined {
  const first = [document.body].flat()[0];
  return first instanceof Object && "value" in first ? (first as Text) : undefined;
}

/** A text with no formatting goes as plain text. */
function bodyOf(draft: Draft): object {
  const content = parsed(draft.html);
  const isPlain = content.querySelectorAll("*").length <= 1;
  return {
    ...(draft.saved && textOf(draft.saved.document)),
    type: "TextualBody",
    value: isPlain ? content.textContent : draft.html,
    format: isPlain ? "text/plain" : "text/html",
    textDirection: draft.direction || undefined,
  };
}

function targetOf({ page, points, quote }: Draft, earlier: unknown): unknown {
  if (quote) return { source: page, selector: { type: "TextQuoteSelector", ...quote } };
  if (!points) return page;
  const { x, y, width, height } = boxOf(points);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg"><path d="${pathOf(points)}"/></svg>`;
  const selector = isRectangle(points)
    ? { type: "FragmentSelector", value: `xywh=${[x, y, width, height]}` }
    : { type: "SvgSelector", value: svg };
  return { ...(earlier instanceof Object && earlier), source: page, selector };
}

function parsed(html: string): HTMLElement {
  return new DOMParser().parseFromString(html, "text/html").body;
}
