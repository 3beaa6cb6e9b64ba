// What is done at once, with no draft: deleting, undoing that, and the page's small forms.
import { announce, say } from "../viewer/dom";
import type { Pages } from "../viewer/pages";
import { causeOf, Interrupted, send, setup } from "./site";

export class Actions {
  constructor(private readonly pages: Pages) {
    document.addEventListener("submit", (event) => {
      const form = event.target as HTMLFormElement;
      if (!form.matches("main .action")) return;
      event.preventDefault();
      const fields = new URLSearchParams([...new FormData(form, event.submitter)] as string[][]);
      fields.delete("next");
      const button = event.submitter as HTMLButtonElement | null;
      if (button?.dataset.ask && !confirm(button.dataset.ask)) return;
      const meanwhile = button?.dataset.meanwhile;
      if (meanwhile) {
        announce(meanwhile);
        button.disabled = true;
      }
      this.perform(() => send("POST", form.getAttribute("action") ?? "", fields)).then((isDone) => {
        if (meanwhile) button.disabled = false;
        if (meanwhile && isDone) announce("");
      });
    });
  }

  async delete(iri: string, tag: string): Promise<void> {
    if (!(await this.perform(() => send("DELETE", iri, undefined, { "If-Match": `"${tag}"` }))))
      return;
    const undo = async () => {
      const history = `${setup.root}history/${iri.slice(setup.base.length)}`;
      if (await this.perform(() => send("POST", history))) announce(say("restored"));
    };
    announce(say("deleted"), { label: say("undo"), act: undo });
  }

  private async perform(request: () => Promise<Response>): Promise<boolean> {
    try {
      const response = await request();
      if (response.status === 412) announce(say("changedMeanwhile"));
      else if (!response.ok) announce(await causeOf(response));
      await this.pages.refresh();
      return response.ok;
    } catch (error) {
      const isSignedOut = error instanceof Interrupted && error.why === "signedOut";
      const signIn = { label: say("signIn"), act: () => open(`${setup.root}sign-in`) };
      announce(say(isSignedOut ? "signedOut" : "unreachable"), isSignedOut ? signIn : undefined);
      return false;
    }
  }
}
