// Requests to the site, in the name of whoever opened the page.
import { find, say } from "../viewer/dom";

interface Setup {
  root: string;
  base: string;
  user: string;
  isEditor: boolean;
  formKey: string;
}

export const setup: Setup = JSON.parse(find("#workbench").dataset.setup ?? "");
export const ANNOTATION_CONTEXT = "http://www.w3.org/ns/anno.jsonld";

const MEDIA_TYPE = `application/ld+json; profile="${ANNOTATION_CONTEXT}"`;
const SECONDS_TO_WAIT = 30;

/** The work can be sent again later, just as it is. */
export class Interrupted extends Error {
  constructor(readonly why: "offline" | "signedOut") {
    super(say(why));
  }
}

/** A site may be reached at another address than the one in its IRIs. */
export function addressOf(iri: string): string {
  return iri.startsWith(setup.base) ? setup.root + iri.slice(setup.base.length) : iri;
}

export async function send(
  method: string,
  iri: string,
  body?: object,
  more: Record<string, string> = {},
): Promise<Response> {
  const isJson = body !== undefined && !(body instanceof URLSearchParams);
  const headers = { Accept: MEDIA_TYPE, ...(isJson && { "Content-Type": MEDIA_TYPE }), ...more };
  const attempt = () =>
    reach(addressOf(iri), {
      method,
      headers: { ...headers, "X-Form-Key": setup.formKey },
      body: isJson ? JSON.stringify(body) : (body as URLSearchParams | undefined),
    });
  const response = await attempt();
  return [401, 403].includes(response.status) && (await hasNewKey()) ? attempt() : response;
}

export async function causeOf(response: Response): Promise<string> {
  const problem = await response.json().catch(() => ({}));
  return problem.detail ?? `${response.status} ${response.statusText}`;
}

export function tagOf(response: Response): string {
  return /"([^"-]*)/.exec(response.headers.get("ETag") ?? "")?.[1] ?? "";
}

/** Unlike crypto.randomUUID, it works without HTTPS. */
export function newId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const digits = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-8$4-");
}

async function reach(address: string, request: RequestInit): Promise<Response> {
  const signal = AbortSignal.timeout(1000 * SECONDS_TO_WAIT);
  const response = await fetch(address, { ...request, signal, cache: "no-store" }).catch(
    () => null,
  );
  if (!response || response.status > 500) throw new Interrupted("offline");
  return response;
}

/** After signing in again on another tab. Someone else's sign-in is never used. */
async function hasNewKey(): Promise<boolean> {
  const session = await (await reach(`${setup.root}session`, {})).json();
  if (session.user !== setup.user) throw new Interrupted("signedOut");
  const isNew = session.formKey !== setup.formKey;
  setup.formKey = session.formKey;
  return isNew;
}
