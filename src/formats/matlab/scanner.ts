import { InputError } from "../../errors.js";
import { formatCount, LIMITS } from "./limits.js";

const NAME = /[A-Za-z]\w*/y;
// The dot of `1./x` belongs to the operator, and that of `1...` to the continuation.
const NUMBER = /(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?/y;
const WORD = /[\w.]{1,30}/y;
const BLOCK_COMMENT_MARK = /[ \t]*[%#]([{}])[ \t]*(?=\n|$)/y;

/** A cursor over MATLAB source. There is no token stream, because blanks mean something inside brackets. */
export class Scanner {
  position = 0;
  line = 1;
  /** See `Program`. */
  decimalCommaLine: number | undefined;
  private depth = 0;
  private terms = 0;

  constructor(
    readonly text: string,
    private readonly file: string,
  ) {}

  /** The character at the cursor, or "" at the end. */
  peek(ahead = 0): string {
    return this.text.charAt(this.position + ahead);
  }

  sees(symbol: string): boolean {
    return this.text.startsWith(symbol, this.position);
  }

  take(symbol: string): boolean {
    if (!this.sees(symbol)) return false;
    this.position += symbol.length;
    return true;
  }

  expect(symbol: string): void {
    this.skipBlanks();
    if (!this.take(symbol)) this.unexpected(`"${symbol}"`);
  }

  /** What a sticky pattern matches at the cursor. */
  look(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    return pattern.exec(this.text)?.[0];
  }

  read(pattern: RegExp): string | undefined {
    const found = this.look(pattern);
    this.position += found?.length ?? 0;
    return found;
  }

  peekName(): string | undefined {
    return this.look(NAME);
  }

  readName(): string {
    this.skipBlanks();
    return this.read(NAME) ?? this.unexpected("a name");
  }

  readNumber(): number | undefined {
    const digits = this.read(NUMBER);
    if (digits === undefined) return undefined;
    const rest = this.look(/(?![ij]\b)\.?\w[\w.]{0,20}/y);
    if (rest !== undefined) this.fail(`"${digits}${rest}" is not a number. Write it like 12, 0.5 or 1.2e-3.`);
    return Number(digits.replace(/d/i, "e"));
  }

  /** Reads quoted text, in which a doubled quote stands for itself. */
  readText(): string {
    const quote = this.peek();
    const start = ++this.position;
    while (!this.sees(quote) || this.peek(1) === quote) {
      if (this.peek() === "" || this.peek() === "\n") this.fail(`the text is not closed. Add ${quote} at its end.`);
      this.position += this.sees(quote) ? 2 : 1;
    }
    return this.text.slice(start, this.position++).replaceAll(quote + quote, quote);
  }

  /** Skips blanks, continuations and a comment, but not the end of the line. Says whether there were any. */
  skipBlanks(): boolean {
    const start = this.position;
    for (;;) {
      const next = this.peek();
      if (next === " " || next === "\t" || next === "\f") this.position++;
      else if (next === "%" || next === "#") this.skipComment();
      else if (next === "." && this.sees("...")) this.skipLine();
      else return this.position > start;
    }
  }

  takeLineEnd(): boolean {
    if (!this.take("\n")) return false;
    this.line++;
    return true;
  }

  private skipToLineEnd(): void {
    const end = this.text.indexOf("\n", this.position);
    this.position = end < 0 ? this.text.length : end;
  }

  private skipLine(): void {
    this.skipToLineEnd();
    this.takeLineEnd();
  }

  private skipComment(): void {
    const opened = this.line;
    let open = this.peek(1) === "{" && this.blockCommentMark() === "{" ? 1 : 0;
    while (open > 0) {
      this.skipLine();
      if (this.peek() === "") this.fail("the block comment is not closed. Add a line that holds only %}.", opened);
      const mark = this.blockCommentMark();
      if (mark !== undefined) open += mark === "{" ? 1 : -1;
    }
    this.skipToLineEnd();
  }

  /** The brace of a `%{` or `%}` that has the cursor's line to itself. */
  private blockCommentMark(): string | undefined {
    BLOCK_COMMENT_MARK.lastIndex = this.position === 0 ? 0 : this.text.lastIndexOf("\n", this.position - 1) + 1;
    return BLOCK_COMMENT_MARK.exec(this.text)?.[1];
  }

  /** Parses something that lies inside something else. */
  nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting) this.failNesting();
    const parsed = parse();
    this.depth--;
    return parsed;
  }

  failNesting(): never {
    this.fail(`this nests deeper than the limit of ${LIMITS.nesting} levels. Split it into several statements.`);
  }

  countTerm(): void {
    if (++this.terms > LIMITS.terms) {
      this.fail(`the file exceeds the limit of ${formatCount(LIMITS.terms)} terms. Write its tables as plain numbers.`);
    }
  }

  unexpected(wanted: string): never {
    const code = this.text.codePointAt(this.position);
    if (code === undefined) this.fail(`expected ${wanted}, but the file ends. Check that it is complete.`);
    if (this.sees("\n")) this.fail(`expected ${wanted}, but the line ends. Complete it, or continue it with "...".`);
    if (code < 32 || code > 126) {
      const name = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
      const character = String.fromCodePoint(code);
      const shown = /[\p{C}\p{Z}]/u.test(character) ? `the invisible character ${name}` : `"${character}" (${name})`;
      this.fail(`${shown} is not MATLAB. Retype it as a plain blank, sign, quote or digit.`);
    }
    this.fail(
      `expected ${wanted}, but found "${this.look(WORD) ?? this.peek()}". Correct it, or comment it out with %.`,
    );
  }

  fail(message: string, line: number = this.line): never {
    throw new InputError(message, { file: this.file, line });
  }
}
