// The pages of ingest: uploads, jobs that keep themselves up to date, and the review queue.
import { keepUpToDate } from "./ingest/live";
import { UploadForm } from "./ingest/upload";

const form = document.querySelector<HTMLFormElement>("#upload");
if (form) new UploadForm(form);
keepUpToDate();

for (const button of document.querySelectorAll<HTMLElement>("[data-ask]")) {
  button.addEventListener(
    "click",
    (event) => confirm(button.dataset.ask) || event.preventDefault(),
  );
}
for (const image of document.querySelectorAll<HTMLImageElement>("img[data-optional]")) {
  const blank = Object.assign(document.createElement("span"), { className: "blank" });
  blank.textContent = image.alt;
  image.alt = "";
  image.addEventListener("error", () => image.replaceWith(blank));
  if (image.complete && !image.naturalWidth) image.replaceWith(blank);
}
