// The stretch of the transcription that is selected, as a note will quote it.
import type { Quote } from "./draft";

const AROUND = 32;

export function selectedQuote(): Quote | undefined {
  const selection = getSelection();
  if (!selection?.rangeCount || selection.isCollapsed) return undefined;
  const range = selection.getRangeAt(0);
  const lines = [...document.querySelectorAll("li[data-layer=line] .wording")];
  // Line by line, so that the numbers and buttons between them are left out.
  const upTo = (node: Node, offset: number) => {
    const point = new Range();
    point.setStart(node, offset);
    const texts = lines.map((line) => {
      const part = new Range();
      part.selectNodeContents(line);
      if (part.compareBoundaryPoints(Range.START_TO_START, point) > 0) return "";
      if (!line.contains(node)) return `${part}\n`;
      part.setEnd(node, offset);
      return `${part}`;
    });
    return texts.join("").length;
  };
  const text = lines.map((line) => line.textContent).join("\n");
  const [from, to] = [
    upTo(range.startContainer, range.startOffset),
    upTo(range.endContainer, range.endOffset),
  ];
  const exact = text.slice(from, to).trim();
  const start = text.indexOf(exact, from);
  const prefix = [...text.slice(0, start)].slice(-AROUND).join("");
  const suffix = [...text.slice(start + exact.length)].slice(0, AROUND).join("");
  return exact ? { exact, prefix, suffix } : undefined;
}
