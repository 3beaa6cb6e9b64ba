// The text of a line or a note, with its buttons.
import { Editor, Extension, Mark, Node } from "@tiptap/core";
import StarterKit from "@tiptap/starter-kit";
import { announce, closest, find, say } from "../viewer/dom";

interface Listeners {
  changed: () => void;
  /** Says whether Enter has been dealt with. */
  entered: (withControl: boolean) => boolean;
}

function mark(name: string, tag: string, className?: string): Mark {
  return Mark.create({
    name,
    parseHTML: () => [{ tag: className ? `${tag}.${className}` : tag }],
    renderHTML: ({ HTMLAttributes }) => [tag, { class: className, ...HTMLAttributes }, 0],
  });
}

// It has no button, but other programs write it, and editing must not lose it.
const Language = Mark.create({
  name: "language",
  addAttributes: () => ({ lang: {}, dir: {} }),
  parseHTML: () => [{ tag: "[lang], span[dir]", consuming: false, priority: 200 }],
  renderHTML: ({ HTMLAttributes }) => ["span", HTMLAttributes, 0],
});

// Nor have these, which come from TEI.
const FROM_TEI =
  "supplied expanded glyph sic abbreviated original small-caps highlighted forme-work note"
    .split(" ")
    .map((name) => mark(name, "span", name));

const Gap = Node.create({
  name: "gap",
  group: "inline",
  inline: true,
  atom: true,
  parseHTML: () => [{ tag: "span.gap:empty" }],
  renderHTML: ({ HTMLAttributes }) => ["span", { class: "gap", ...HTMLAttributes }],
});

const Titles = Extension.create({
  addGlobalAttributes: () => [
    {
      types: ["gap", "strike", "inserted", "unclear", ...FROM_TEI.map(({ name }) => name)],
      attributes: { title: { default: null } },
    },
  ],
});

const EXTENSIONS = [
  StarterKit.configure({
    blockquote: false,
    bulletList: false,
    code: false,
    codeBlock: false,
    heading: false,
    horizontalRule: false,
    listItem: false,
    listKeymap: false,
    orderedList: false,
    trailingNode: false,
    link: { openOnClick: false, autolink: false, HTMLAttributes: { target: null } },
  }),
  mark("inserted", "ins"),
  mark("superscript", "sup"),
  mark("subscript", "sub"),
  mark("unclear", "span", "unclear"),
  Language,
  ...FROM_TEI,
  Gap,
  Titles,
];

export class RichText {
  private editor: Editor | undefined;
  private readonly holder: HTMLElement;

  constructor(
    private readonly box: HTMLElement,
    private readonly listeners: Listeners,
  ) {
    this.holder = find(".wording", box);
    // A button that took the focus would close a tablet's keyboard, and hide the selection.
    box.addEventListener(
      "mousedown",
      (event) => closest(event, "button") && event.preventDefault(),
    );
    box.addEventListener("click", (event) => this.clicked(closest(event, "button")));
    const address = find<HTMLInputElement>("[name=link]", box);
    address.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.link(address.value.trim());
    });
  }

  get html(): string {
    return this.editor?.getHTML() ?? "";
  }

  get direction(): string {
    return this.holder.dir;
  }

  /** A new editor each time, so that undoing never brings back another annotation's text. */
  open(html: string, direction: string): void {
    this.editor?.destroy();
    this.editor = new Editor({
      element: this.holder,
      extensions: EXTENSIONS,
      content: html,
      parseOptions: { preserveWhitespace: true },
      injectCSS: false,
      // To a linguist *ekwos and _a_ are text.
      enableInputRules: false,
      enablePasteRules: false,
      editorProps: {
        attributes: {
          role: "textbox",
          "aria-label": this.holder.dataset.label ?? "",
          spellcheck: "false",
        },
        handleKeyDown: (_, event) =>
          event.key === "Enter" &&
          !event.shiftKey &&
          !event.isComposing &&
          this.listeners.entered(event.ctrlKey || event.metaKey),
      },
      onUpdate: () => this.listeners.changed(),
      onTransaction: () => this.showMarks(),
    });
    this.editor.commands.setTextSelection(this.editor.state.doc.content.size);
    this.setDirection(direction);
    this.showPanel("link", false);
  }

  focus(): void {
    this.editor?.view.focus();
  }

  /** The selected words become the link; with none selected, its name is written. */
  linkTo(href: string, name: string): void {
    const words = { type: "text", text: name, marks: [{ type: "link", attrs: { href } }] };
    if (!this.editor?.state.selection.empty) this.editor?.commands.setLink({ href });
    else if (this.editor.isActive("link"))
      this.editor.chain().extendMarkRange("link").setLink({ href }).run();
    else this.editor.commands.insertContent(words);
    this.focus();
  }

  private clicked(button: HTMLElement | null): void {
    const { mark, panel, do: action } = button?.dataset ?? {};
    if (panel === "palette" || panel === "link") {
      this.showPanel(panel, button?.ariaExpanded !== "true");
    } else if (button && !panel) {
      if (mark) this.editor?.commands.toggleMark(mark);
      else if (action === "direction") this.turnRound();
      else this.type((button as HTMLButtonElement).value || button.textContent);
      this.focus();
    }
  }

  private type(text: string): void {
    this.editor?.view.dispatch(this.editor.state.tr.insertText(text));
  }

  private link(address: string): void {
    if (address && !/^https?:\/\/\S+$/i.test(address)) {
      announce(say("notALink"));
      return;
    }
    this.showPanel("link", false);
    if (address) this.linkTo(address, address);
    else this.editor?.chain().extendMarkRange("link").unsetLink().run();
    this.focus();
  }

  private showPanel(name: "palette" | "link", isShown: boolean): void {
    find(`[data-panel=${name}]`, this.box).ariaExpanded = String(isShown);
    find(name === "link" ? ".link-field" : ".palette", this.box).hidden = !isShown;
    if (name === "link" && isShown) {
      const address = find<HTMLInputElement>("[name=link]", this.box);
      address.value = this.editor?.getAttributes("link").href ?? "";
      address.focus();
    }
  }

  private turnRound(): void {
    this.setDirection(find("[role=textbox]", this.box).matches(":dir(rtl)") ? "ltr" : "rtl");
    this.listeners.changed();
  }

  private setDirection(direction: string): void {
    if (direction) this.holder.dir = direction;
    else this.holder.removeAttribute("dir");
    find("[role=textbox]", this.box).dir = direction || "auto";
    this.showMarks();
  }

  private showMarks(): void {
    for (const button of this.box.querySelectorAll<HTMLElement>("[data-mark]")) {
      button.ariaPressed = String(this.editor?.isActive(button.dataset.mark ?? "") ?? false);
    }
    const isRightToLeft = this.box.querySelector("[role=textbox]:dir(rtl)") !== null;
    find("[data-do=direction]", this.box).ariaPressed = String(isRightToLeft);
  }
}
