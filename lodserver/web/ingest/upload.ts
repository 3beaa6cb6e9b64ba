// Sends files one by one, so that a lost connection costs one file and not the whole batch.
import { find, say } from "../viewer/dom";
import { chosen, dropped, type Picked } from "./picked";

export class UploadForm {
  private waiting: Picked[] = [];
  private sent = { files: 0, bytes: 0 };
  private job = "";
  private isSending = false;

  constructor(private readonly form: HTMLFormElement) {
    const zone = find(".drop-zone", form);
    // Anywhere on the page: a file dropped beside the zone would be opened in its place.
    addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.classList.add("is-over");
    });
    addEventListener("dragleave", () => zone.classList.remove("is-over"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      zone.classList.remove("is-over");
      if (!event.dataTransfer?.types.includes("Files")) return;
      dropped(event.dataTransfer).then(
        (picked) => this.add(picked),
        (error) => this.complain(`${say("unreadable")} ${error.message}`),
      );
    });
    for (const input of form.querySelectorAll<HTMLInputElement>("[type=file]")) {
      input.addEventListener("change", () => {
        this.add(chosen(input));
        input.value = "";
      });
    }
    find(".again", form).addEventListener("click", () => this.send());
    form.addEventListener("submit", (event) => event.preventDefault());
    addEventListener("beforeunload", (event) => this.isSending && event.preventDefault());
  }

  private add(picked: Picked[]): void {
    const tooLarge = picked.filter(({ file }) => file.size > Number(this.form.dataset.mostBytes));
    if (tooLarge.length) {
      this.complain(`${say("tooLarge")} ${tooLarge.map(({ path }) => path).join(", ")}`);
    } else if (!picked.length) {
      this.complain(say("nothing"));
    } else {
      this.waiting = this.waiting.concat(picked);
      this.send();
    }
  }

  private async send(): Promise<void> {
    if (this.isSending) return;
    this.isSending = true;
    this.complain("");
    try {
      this.job ||= (await this.request("POST", this.form.dataset.jobs ?? "", this.order())).location;
      for (let next = this.waiting[0]; next; next = this.waiting[0]) {
        await this.put(next);
        this.waiting.shift();
      }
      await this.request("POST", this.job, new URLSearchParams({ action: "start" }));
      this.isSending = false;
      location.assign(this.job);
    } catch (error) {
      this.isSending = false;
      this.complain((error as Error).message);
    }
  }

  private order(): FormData {
    const order = new FormData(this.form);
    const names = new Set(this.waiting.map(({ path }) => path.split("/")[0]));
    order.delete("file");
    order.set("subject", `${[...names][0]}${names.size > 1 ? ", …" : ""}`);
    order.set("bytes", String(this.bytesWaiting));
    return order;
  }

  private get bytesWaiting(): number {
    return this.waiting.reduce((sum, { file }) => sum + file.size, 0);
  }

  private async put({ path, file }: Picked): Promise<void> {
    const { sent } = this;
    const bar = find<HTMLProgressElement>("progress", this.form);
    const count = `${sent.files + 1} / ${sent.files + this.waiting.length}`;
    find(".sending", this.form).hidden = false;
    find(".sending p", this.form).textContent = `${say("sending")} ${count} · ${path}`;
    bar.max = sent.bytes + this.bytesWaiting || 1;
    bar.value = sent.bytes;
    const address = `${this.job}/files?${new URLSearchParams({ name: path })}`;
    await this.request("PUT", address, file, (bytes) => {
      bar.value = sent.bytes + bytes;
    });
    this.sent = { files: sent.files + 1, bytes: sent.bytes + file.size };
  }

  /** Not by fetch, which tells nothing of an upload's progress. */
  private request(
    method: string,
    address: string,
    body: XMLHttpRequestBodyInit,
    progress?: (bytes: number) => void,
  ): Promise<{ location: string }> {
    const request = new XMLHttpRequest();
    request.open(method, address);
    request.responseType = "json";
    request.setRequestHeader("Accept", "application/json");
    request.setRequestHeader("X-Form-Key", find<HTMLInputElement>("[name=form_key]", this.form).value);
    request.upload.onprogress = (event) => progress?.(event.loaded);
    return new Promise((done, fail) => {
      request.onloadend = () => {
        if (request.status >= 200 && request.status < 300) {
          done({ location: request.getResponseHeader("Location") ?? "" });
        } else {
          const status = request.status && `${request.status} ${request.statusText}`;
          fail(new Error(request.response?.detail || status || say("unreachable")));
        }
      };
      request.send(body);
    });
  }

  private complain(message: string): void {
    const [alert, rest] = [find(".error", this.form), find<HTMLAnchorElement>(".rest", this.form)];
    alert.textContent = message;
    alert.hidden = !message;
    find(".actions", this.form).hidden = !message || this.isSending || !(this.job || this.waiting.length);
    rest.hidden = !this.job;
    rest.href = this.job;
  }
}
