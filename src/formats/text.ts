import { InputError } from "../errors.js";

/** Gives the contents of a file that another names, by its path from that one's folder. */
export type ReadFile = (path: string) => Promise<Uint8Array | string>;

/** What a `ReadFile` says of a file that is absent, as against one that cannot be read. */
export const NO_SUCH_FILE = "there is no such file";

/** An 80,000-bus case takes about 30 MB. */
export const MAX_FILE_BYTES = 128 * 2 ** 20;

export function checkFileSize(bytes: number, file: string): void {
  if (bytes > MAX_FILE_BYTES) {
    const limit = `${MAX_FILE_BYTES / 2 ** 20} MiB`;
    throw new InputError(`the file is larger than the limit of ${limit}. Check that it is the right file.`, { file });
  }
}

/** Refuses what is often given in place of a file's contents, for callers without a compiler. */
export function checkSource(source: string | Uint8Array, file: string): void {
  if (typeof source !== "string" && !ArrayBuffer.isView(source)) {
    throw new InputError("the contents must be a string or a Uint8Array, and awaited.", { file });
  }
  checkFileSize(source.length, file);
  if (typeof source === "string" && /^[^\n\r%#=;,]{1,500}\.(m|mat|rawx?|json)$/i.test(source)) {
    const cure = 'Read the file first, or use readProblem of "aladin-opf/node"';
    throw new InputError(`"${source}" is a path, and not a file's contents. ${cure}.`);
  }
}

/** What to make of bytes that are not Unicode. No file says which code page it is in, so its letters may be garbled. */
export type CodePages = "assume-western" | "refuse";

/** A file's text without its byte-order mark, and with "\n" for every kind of line end. */
export function decodeText(
  source: string | Uint8Array,
  file: string,
  codePages: CodePages,
  expected = "a case or a manifest",
): string {
  checkSource(source, file);
  let text = typeof source === "string" ? source : decodeBytes(source, file, codePages);
  if (text.startsWith("\ufeff")) text = text.slice(1);
  // DOS editors end a file with Ctrl-Z.
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  if (text.startsWith("MATLAB ") && text.slice(0, 40).includes("MAT-file")) {
    throw new InputError("this is a binary MAT-file. Read it with readCase, or save it as a .m file with savecase.", {
      file,
    });
  }
  if (text.includes("\0")) {
    throw new InputError("this is not a text file. Unpack it if it is an archive, or save it as UTF-8.", { file });
  }
  if (text.trim() === "") throw new InputError(`the file is empty. Give ${expected}.`, { file });
  return text.includes("\r") ? text.replace(/\r{1,2}\n|\r/g, "\n") : text;
}

function decodeBytes(bytes: Uint8Array, file: string, codePages: CodePages): string {
  // Both formats start with an ASCII character, so a zero beside it shows UTF-16 even without a mark.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return new TextDecoder("utf-16be").decode(bytes);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    if (codePages === "refuse") {
      const lines = new TextDecoder().decode(bytes).split("\n");
      const line = lines.findIndex((text) => text.includes("\ufffd")) + 1;
      throw new InputError("this line holds a letter that is not in UTF-8. Save the file as UTF-8.", { file, line });
    }
    const marked = first === 0xef && second === 0xbb;
    return new TextDecoder(marked ? "utf-8" : "windows-1252").decode(bytes);
  }
}

/** The path of the file `name` in the folder of `file`. */
export function besideFile(file: string, name: string): string {
  return file.slice(0, Math.max(file.lastIndexOf("/"), file.lastIndexOf("\\")) + 1) + name;
}

/** The last part of a path, without its extension. */
export function fileStem(file: string): string {
  const name = file.slice(Math.max(file.lastIndexOf("/"), file.lastIndexOf("\\")) + 1);
  return name.replace(/(?<=.)\.[^.]*$/, "");
}
