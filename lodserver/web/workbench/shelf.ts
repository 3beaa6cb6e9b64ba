// What has not been saved, kept in the browser until the site has it.
import { setup } from "./site";

/** Each thing has a key of its own, so that two tabs do not write over each other's. */
export class Shelf<T extends { id: string }> {
  /** False once the browser has refused to store something. */
  isDurable = true;
  private readonly prefix: string;
  private readonly things = new Map<string, T>();
  private readonly writtenHere = new WeakSet<T>();
  private readonly listeners: (() => void)[] = [];

  constructor(name: string) {
    this.prefix = `lodserver ${setup.root} ${setup.user} ${name} `;
    this.stored((storage) => {
      for (const key of Object.keys(storage).filter((each) => each.startsWith(this.prefix))) {
        const thing: T = JSON.parse(storage.getItem(key) ?? "");
        this.things.set(thing.id, thing);
      }
    });
    // Another tab has saved or discarded its copy. What was written in this one is not its to drop.
    addEventListener("storage", ({ key, newValue }) => {
      const thing = key?.startsWith(this.prefix) && this.things.get(key.slice(this.prefix.length));
      if (!thing || newValue !== null) return;
      if (this.writtenHere.has(thing)) this.keep(thing);
      else if (this.things.delete(thing.id)) this.tell();
    });
  }

  get all(): T[] {
    return [...this.things.values()];
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  keep(thing: T): void {
    this.things.set(thing.id, thing);
    this.writtenHere.add(thing);
    this.stored((storage) => storage.setItem(this.prefix + thing.id, JSON.stringify(thing)));
    this.tell();
  }

  drop(thing: T): void {
    this.things.delete(thing.id);
    this.stored((storage) => storage.removeItem(this.prefix + thing.id));
    this.tell();
  }

  private tell(): void {
    for (const listener of this.listeners) listener();
  }

  private stored(act: (storage: Storage) => void): void {
    try {
      act(localStorage);
    } catch {
      this.isDurable = false;
    }
  }
}
