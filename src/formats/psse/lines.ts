import { InputError } from "../../errors.js";
import type { Field, Line } from "./record.js";

/** PSS/E writes at most some 400 characters to a line. */
export const MAX_LINE_LENGTH = 10_000;

export interface RawLine extends Line {
  number: number;
  /** What follows a slash. */
  comment: string;
  /** Whether the first field is in quotes, so that it can end neither a section nor the file. */
  startsQuoted: boolean;
}

/** Hands out the lines of a RAW file, cut into fields at commas or blanks. */
export class LineReader {
  private position = 0;
  /** Of the line that was read last. */
  number = 0;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  /** The next line as it stands, or undefined at the end of the file. */
  nextText(): string | undefined {
    const { text, position } = this;
    if (position >= text.length) return undefined;
    const found = text.indexOf("\n", position);
    const end = found < 0 ? text.length : found;
    this.position = end + 1;
    this.number++;
    if (end - position > MAX_LINE_LENGTH) {
      throw this.error(
        `this line is longer than the limit of ${MAX_LINE_LENGTH} characters. Check that the file is a RAW file.`,
      );
    }
    return text.slice(position, end);
  }

  /** The next line that is neither blank nor a comment. */
  next(): RawLine | undefined {
    for (let text = this.nextText(); text !== undefined; text = this.nextText()) {
      if (!/^\s*($|\/|@!)/.test(text)) return this.split(text);
    }
    return undefined;
  }

  /** What `read` gives, without moving on. */
  peek<Value>(read: () => Value): Value {
    const { position, number } = this;
    const value = read();
    Object.assign(this, { position, number });
    return value;
  }

  error(message: string, line = this.number): InputError {
    return new InputError(message, { file: this.file, line });
  }

  private split(text: string): RawLine {
    const fields: Field[] = [];
    let at = skipBlanks(text, 0);
    const startsQuoted = isQuote(text[at]);
    while (at < text.length && text[at] !== "/") {
      let end = at;
      if (isQuote(text[at])) {
        end = this.closingQuote(text, at) + 1;
        const name = text.slice(at + 1, end - 1);
        fields.push(name.includes(text[at]) ? name.replaceAll(text[at] + text[at], text[at]) : name);
      } else {
        while (!endsField(text, end)) end++;
        fields.push(end > at ? text.slice(at, end) : undefined);
      }
      at = skipBlanks(text, end);
      if (text[at] === ",") at = skipBlanks(text, at + 1);
    }
    while (fields.length > 0 && fields.at(-1) === undefined) fields.pop();
    return { number: this.number, fields, comment: text.slice(at + 1), startsQuoted };
  }

  /** PSS/E does not escape a quote inside a name, as in 'O'BRIEN' or 'ST JAMES' 2', so the next may not be the last. */
  private closingQuote(text: string, opening: number): number {
    const quote = text[opening];
    let end = text.indexOf(quote, opening + 1);
    while (end >= 0 && !endsField(text, end + 1)) end = text.indexOf(quote, end + 1);
    if (end < 0)
      throw this.error(
        `the name at column ${opening + 1} has no closing ${quote}. Add it, or check whether the file is cut short.`,
      );
    if (!isBlank(text, end + 1)) return end;
    // A quote that opens the next name follows a separator and is not itself followed by a comma.
    const next = text.indexOf(quote, end + 1);
    const closesToo = next >= 0 && text[next + 1] === "," && !/[,/]/.test(text.slice(end, next));
    return closesToo ? next : end;
  }
}

function isQuote(character: string): boolean {
  return character === "'" || character === '"';
}

const [TAB, SPACE, COMMA, SLASH, NO_BREAK_SPACE] = Array.from("\t ,/\u00a0", (mark) => mark.charCodeAt(0));

function isBlank(text: string, at: number): boolean {
  return at < text.length && isBlankCode(text.charCodeAt(at));
}

function isBlankCode(code: number): boolean {
  return code === SPACE || code === TAB || code === NO_BREAK_SPACE;
}

function endsField(text: string, at: number): boolean {
  if (at >= text.length) return true;
  const code = text.charCodeAt(at);
  return code === COMMA || code === SLASH || isBlankCode(code);
}

function skipBlanks(text: string, from: number): number {
  let at = from;
  while (isBlank(text, at)) at++;
  return at;
}
