import { INPUT_EXTENSIONS } from "../formats/readers.js";
import type { OpenedFile } from "./file-set.js";

export function openedFiles(files: Iterable<File>): OpenedFile[] {
  return Array.from(files, (file) => ({ path: file.name, contents: file }));
}

/** Makes the whole page a target for files and folders. */
export function listenForDrops(onDrop: (files: Promise<OpenedFile[]>) => void): void {
  const holdsFiles = ({ dataTransfer }: DragEvent): boolean => dataTransfer?.types.includes("Files") ?? false;
  const highlight = (isOn: boolean): boolean => document.body.classList.toggle("dropping", isOn);
  addEventListener("dragover", (event) => {
    if (highlight(holdsFiles(event))) event.preventDefault();
  });
  addEventListener("dragleave", () => highlight(false));
  addEventListener("drop", (event) => {
    highlight(false);
    if (!event.dataTransfer || !holdsFiles(event)) return;
    event.preventDefault();
    // The items can be read only during the event.
    const found = Array.from(event.dataTransfer.items, (item) => {
      const entry = item.webkitGetAsEntry();
      const file = item.getAsFile();
      return entry?.isDirectory ? filesBelow(entry) : openedFiles(file ? [file] : []);
    });
    onDrop(Promise.all(found).then((lists) => lists.flat()));
  });
}

/** The cases and manifests in a folder and its folders. */
async function filesBelow(entry: FileSystemEntry): Promise<OpenedFile[]> {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile) {
    if (!INPUT_EXTENSIONS.some((extension) => entry.name.toLowerCase().endsWith(extension))) return [];
    const contents = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), contents }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: OpenedFile[] = [];
  // A reader gives its entries in batches, and then an empty one.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return files;
    for (const child of batch) files.push(...(await filesBelow(child)));
  }
}
