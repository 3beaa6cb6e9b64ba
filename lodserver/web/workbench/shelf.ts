// What has not been saved, kept in the browser until the site has it.
import { setup } from "./site";

/** Each thing has a key of its own, so that two tabs do not write over each other's. */
export class Shelf<T extends { id: string }> {
  /** False once the browser has refused to store something. */
  isDurable = true;
  private readonly prefix: string;
  private readonly things = new Map<string, T>();
  private readonly listeners: (() => void)[] = [];

  constructor(name: string) {
    this.prefix = `lodserver ${setup.root} ${setup.user} ${name} `;
    this.stored((storage) => {
      for (const key of Object.keys(storage).filter((each) => each.startsWith(this.prefix))) {
        const thing: T = JSON.parse(storage.getItem(key) ?? "");
        this.things.set(thing.id, thing);
      }
    });
    // Another tab has saved or discarded it.
    addEventListener("storage", ({ key, newValue }) => {
      if (key?.startsWith(this.prefix) && newValue === null) {
        this.things.delete(key.slice(this.prefix.length));
        this.tell();
      }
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
