// The files that were dropped or chosen, each with its path inside the folder that was.

export interface Picked {
  path: string;
  file: File;
}

export function chosen(input: HTMLInputElement): Picked[] {
  return [...(input.files ?? [])].map((file) => ({
    path: file.webkitRelativePath || file.name,
    file,
  }));
}

export async function dropped(transfer: DataTransfer): Promise<Picked[]> {
  // The list is emptied as soon as the event is over, so nothing is awaited before it is read.
  const items = [...transfer.items].map((item) => item.webkitGetAsEntry() ?? item.getAsFile());
  const picked: Picked[] = [];
  for (const item of items) {
    if (item instanceof File) picked.push({ path: item.name, file: item });
    else if (item) await gather(item, picked);
  }
  return picked;
}

async function gather(entry: FileSystemEntry, picked: Picked[]): Promise<void> {
  if (entry.name.startsWith(".")) return;
  if (entry.isFile) {
    const file = await new Promise<File>((done, fail) =>
      (entry as FileSystemFileEntry).file(done, fail),
    );
    picked.push({ path: entry.fullPath.slice(1), file });
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const some = () => new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
  for (let entries = await some(); entries.length; entries = await some()) {
    for (const each of entries) await gather(each, picked);
  }
}
