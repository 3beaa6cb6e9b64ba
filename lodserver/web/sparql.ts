// Puts YASGUI in the place of the plain form at /sparql, set up for this site alone.
import Yasgui from "@zazuko/yasgui";

interface Setup {
  endpoint: string;
  /** Where on this site the IRIs that begin with each key are shown. */
  places: Record<string, string>;
  prefixes: Record<string, string>;
  classes: string[];
  properties: string[];
  defaultGraphs: string[];
  namedGraphs: string[];
  /** The name for a tab that is to run the form's query at once. */
  opening: string | null;
}

const PLAIN_TABLE = { compact: true, isEllipsed: false };

/** YASGUI's own lists of terms come from services elsewhere. */
function completeFrom(setup: Setup): void {
  const { Yasqe } = Yasgui;
  const prefixes = Object.entries(setup.prefixes).map(([name, iri]) => `${name}: <${iri}>`);
  const lists = { prefixes, class: setup.classes, property: setup.properties };
  Yasqe.defaults.autocompleters = ["variables"];
  for (const [name, terms] of Object.entries(lists)) {
    const ours = { name: `site-${name}`, get: () => terms, bulk: true, autoShow: true };
    Yasqe.forkAutocompleter(name, { ...ours, persistenceId: undefined });
  }
}

/** Shows what a problem document says, and not its JSON. */
async function explain(error: { text?: string }): Promise<HTMLElement | undefined> {
  try {
    const message = document.createElement("p");
    message.className = "error";
    message.role = "alert";
    message.textContent = JSON.parse(error.text ?? "").detail;
    return message;
  } catch {
    return undefined;
  }
}

/** The site may be reached at another address than the one in its IRIs. */
function keepLinksOnSite(editor: HTMLElement, places: Setup["places"]): void {
  new MutationObserver(() => {
    for (const link of editor.querySelectorAll("a.iri:not([data-placed])")) {
      const iri = link.getAttribute("href") ?? "";
      const [start, place] = Object.entries(places).find(([key]) => iri.startsWith(key)) ?? [];
      const rest = iri.slice(start?.length);
      if (place && !/^[/\\]/.test(rest)) link.setAttribute("href", place + rest);
      link.setAttribute("data-placed", "");
    }
  }).observe(editor, { childList: true, subtree: true });
}

/** The endpoint knows our prefixes undeclared, and the editor would mark them as errors. */
function declaring(query: string, prefixes: Setup["prefixes"]): string {
  const named = (pattern: RegExp) => [...query.matchAll(pattern)].map((match) => match[1]);
  const [used, declared] = [named(/([\w-]+):\w/g), named(/PREFIX\s+([\w-]+):/gi)];
  const missing = Object.keys(prefixes).filter((p) => used.includes(p) && !declared.includes(p));
  return missing.map((name) => `PREFIX ${name}: <${prefixes[name]}>\n`).join("") + query;
}

function run(yasgui: Yasgui, name: string, query: string, setup: Setup): void {
  const { defaultGraphs, namedGraphs } = setup;
  const fresh = Yasgui.Tab.getDefaults(yasgui);
  const config = {
    ...fresh,
    name,
    yasqe: { value: query },
    yasr: {
      ...fresh.yasr,
      settings: { ...fresh.yasr.settings, pluginsConfig: { table: PLAIN_TABLE } },
    },
    requestConfig: { ...fresh.requestConfig, defaultGraphs, namedGraphs },
  };
  const open = Object.values(yasgui._tabs).find(
    (tab) => tab.getName() === name && tab.getPersistedJson().yasqe.value === query,
  );
  const isPlain = !defaultGraphs.length && !namedGraphs.length;
  const tab = open && isPlain ? open : yasgui.addTab(!yasgui.getTab(), config);
  yasgui.selectTabId(tab.getId());
  tab.query().catch(() => {}); // the tab shows what went wrong
}

/** Only those that nobody has changed, which a click brings back. */
function closeOtherExamples(yasgui: Yasgui): void {
  const links = [...document.querySelectorAll<HTMLElement>("[data-example]")];
  const examples = links.map((link) => link.dataset.query);
  for (const tab of Object.values(yasgui._tabs)) {
    const isUnchanged = examples.includes(tab.getPersistedJson().yasqe.value);
    if (isUnchanged && tab !== yasgui.getTab()) tab.close();
  }
}

/** YASGUI leaves its fields without names, and puts a button among its tabs. */
function mendAccessibility(editor: HTMLElement, queryLabel: string): void {
  new MutationObserver(() => {
    for (const field of editor.querySelectorAll(".CodeMirror textarea:not([aria-label])")) {
      field.ariaLabel = queryLabel;
    }
    for (const size of editor.querySelectorAll(".tableSizer:not([aria-label])")) {
      size.ariaLabel = "Page size"; // in English, as the words beside it are
    }
    editor.querySelector(".addTab:not([role])")?.setAttribute("role", "tab");
  }).observe(editor, { childList: true, subtree: true });
}

function start(editor: HTMLElement): void {
  const setup: Setup = JSON.parse(editor.dataset.setup ?? "");
  const query = editor.querySelector("textarea")?.value ?? "";
  const endpoint = new URL(setup.endpoint, location.href).href;
  mendAccessibility(editor, editor.querySelector("textarea")?.ariaLabel ?? "");
  editor.replaceChildren();
  completeFrom(setup);
  keepLinksOnSite(editor, setup.places);
  Object.assign(Yasgui.Yasqe.defaults, { value: query, editorHeight: "280px" });
  Yasgui.Yasr.defaults.errorRenderers = [explain];
  const yasgui = new Yasgui(editor, {
    requestConfig: { ...Yasgui.defaults.requestConfig, endpoint },
    endpointCatalogueOptions: { ...Yasgui.defaults.endpointCatalogueOptions, getData: () => [] },
    // A shared link says what to ask, and never where to send it.
    populateFromUrl: (tab) => ({ ...tab, requestConfig: { ...tab.requestConfig, endpoint } }),
    persistenceId: `yasgui ${setup.endpoint}`,
    autoAddOnInit: !setup.opening,
    yasr: { ...Yasgui.defaults.yasr, prefixes: setup.prefixes },
  });
  if (setup.opening) run(yasgui, setup.opening, declaring(query, setup.prefixes), setup);
  for (const link of document.querySelectorAll<HTMLElement>("[data-example]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      const { example = "", query = "" } = link.dataset;
      run(yasgui, example, query, { ...setup, defaultGraphs: [], namedGraphs: [] });
      closeOtherExamples(yasgui);
      editor.scrollIntoView({ block: "nearest" });
    });
  }
}

const editor = document.getElementById("editor");
if (editor) start(editor);
