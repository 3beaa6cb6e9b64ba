// Offers people, places and works as their names are typed. The form works without it.
const offers = document.querySelector<HTMLDataListElement>("#names");
let asking: AbortController | undefined;

document.addEventListener("input", async ({ target }) => {
  if (!offers || !(target instanceof HTMLInputElement) || !target.dataset.kind) return;
  if (target.value.length < 2 || target.value.endsWith("]")) return;
  asking?.abort();
  asking = new AbortController();
  const query = new URLSearchParams({ kind: target.dataset.kind, q: target.value });
  const { names = [] }: { names?: { id: string; name: string }[] } = await fetch(
    `${offers.dataset.from}?${query}`,
    { signal: asking.signal },
  )
    .then((answer) => answer.json())
    .catch(() => ({}));
  // A browser shows only the options that contain what was typed, which may be another name.
  const option = ({ id, name }: { id: string; name: string }) =>
    new Option(target.value, `${name} [${id.split("/id/").at(-1)}]`);
  offers.replaceChildren(...names.map(option));
});
