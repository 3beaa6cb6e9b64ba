// While a page says that it is busy, its live parts are taken from a new copy of it.
const MILLISECONDS = 1000;

export async function keepUpToDate(): Promise<void> {
  while (document.querySelector("[data-busy]")) {
    await new Promise((done) => setTimeout(done, MILLISECONDS));
    if (document.hidden) continue;
    // A server that is restarting answers again soon, and its jobs go on.
    const answer = await fetch(location.href, { headers: { Accept: "text/html" } }).catch(() => {});
    if (answer?.redirected) return location.reload();
    if (!answer?.ok) continue;
    const copy = new DOMParser().parseFromString(await answer.text(), "text/html");
    for (const part of document.querySelectorAll<HTMLElement>("[data-live]")) {
      const fresh = copy.querySelector(`[data-live="${part.dataset.live}"]`);
      if (fresh && !fresh.isEqualNode(part)) part.replaceWith(fresh);
    }
  }
}
