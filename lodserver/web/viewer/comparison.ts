// OCR above the corrected text, for the line under the pointer, or else the selected one.
import type { Lines } from "./lines";

export function wireComparison(panel: HTMLElement, lines: Lines): () => void {
  const show = () => {
    const id = (document.querySelector<HTMLElement>("li.pointed") ?? lines.selected?.text)?.dataset
      .line;
    for (const each of panel.querySelectorAll<HTMLElement>(".comparison")) {
      each.hidden = !id || !each.dataset.lines?.split(" ").includes(id);
    }
  };
  lines.onMark(show);
  return show;
}
