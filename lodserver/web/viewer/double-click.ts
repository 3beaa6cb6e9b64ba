/** A first click may move the text under the pointer. The second is still meant for its word. */
export function steadyDoubleClicks(list: HTMLElement): void {
  let first: { target: EventTarget | null; caret: CaretPosition | null } | undefined;
  let hasMoved = false;
  const pressed = (event: MouseEvent) => {
    const { detail, target, clientX, clientY } = event;
    if (detail === 1)
      first = { target, caret: document.caretPositionFromPoint?.(clientX, clientY) };
    hasMoved = detail === 2 && target !== first?.target;
    if (!hasMoved) return;
    event.preventDefault();
    const selection = getSelection();
    selection?.collapse(first?.caret?.offsetNode ?? null, first?.caret?.offset);
    selection?.modify("move", "forward", "word");
    selection?.modify("extend", "backward", "word");
  };
  const clicked = (event: MouseEvent) => {
    if (!hasMoved || event.detail !== 2) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  list.addEventListener("mousedown", pressed, true);
  list.addEventListener("click", clicked, true);
}
