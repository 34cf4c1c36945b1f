/** Where in the user's input a fault lies. */
export interface InputLocation {
  file?: string;
  /** 1-based. */
  line?: number;
}

/** Bad input or usage. The message names the place, the fault and the cure, and needs no stack trace. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly file?: string;
  readonly line?: number;

  constructor(message: string, { file, line }: InputLocation = {}) {
    const place = file === undefined ? "" : line === undefined ? `${file}: ` : `${file}, line ${line}: `;
    super(place + message);
    this.file = file;
    this.line = line;
  }
}

/** The process may not have the memory that a solve needs. The message names the cause and the cure. */
export class MemoryError extends RangeError {
  override readonly name = "MemoryError";
}
