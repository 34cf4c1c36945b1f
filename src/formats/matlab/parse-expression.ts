import { LIMITS } from "./limits.js";
import { readNumberRows, skipRowBreaks } from "./number-rows.js";
import type { Scanner } from "./scanner.js";
import type {
  Accessor,
  BinaryOperator,
  Expression,
  ExpressionRow,
  MatrixLiteral,
  Reference,
  Step,
  UnaryOperator,
} from "./syntax.js";

/** Higher binds tighter. Signs come next, then powers and transposes. */
// biome-ignore format: one row per level
const PRECEDENCE: Record<Exclude<BinaryOperator, "^" | ".^"> | ":", number> = {
  "||": 1,
  "&&": 2,
  "|": 3,
  "&": 4,
  "==": 5, "~=": 5, "<": 5, "<=": 5, ">": 5, ">=": 5,
  ":": 6,
  "+": 7, "-": 7,
  "*": 8, "/": 8, ".*": 8, "./": 8,
};
type InfixOperator = keyof typeof PRECEDENCE;

const INFIX = /\|\|?|&&?|[=~!]=|[<>]=?|\.?[*/]|[:+-]/y;
const POWER_OR_TRANSPOSE = /\.?[\^']/y;
const PREFIX = /[+\-~!]/y;
const LONE_COLON = /:(?=[ \t]*[,)}])/y;

/** Parses expressions by precedence climbing. */
export class ExpressionParser {
  /** Directly inside `[…]` or `{…}`, where a blank separates elements. */
  private inList = false;

  constructor(private readonly scanner: Scanner) {}

  parse(): Expression {
    return this.scanner.nested(() => this.infix(1));
  }

  reference(): Reference {
    const { scanner } = this;
    const name = scanner.readName();
    const accessors: Accessor[] = [];
    for (;;) {
      if (accessors.length > LIMITS.nesting) scanner.failNesting();
      if (!this.inList) scanner.skipBlanks();
      if (scanner.take("(")) accessors.push({ kind: "parentheses", subscripts: this.subscripts(")") });
      else if (scanner.take("{")) accessors.push({ kind: "braces", subscripts: this.subscripts("}") });
      else if (scanner.read(/\.(?=[A-Za-z])/y)) accessors.push({ kind: "field", name: scanner.readName() });
      else return { kind: "reference", name, accessors };
    }
  }

  private infix(lowest: number): Expression {
    let left = this.signed(() => this.powers());
    for (;;) {
      const operator = this.takeInfix(lowest);
      if (operator === undefined) return left;
      const operand = this.infix(PRECEDENCE[operator] + 1);
      // Extending a finished chain is sound: its steps run left to right, so its value is the left operand.
      if (operator === ":") left = this.range(left, operand);
      else if (left.kind === "chain") left.steps.push({ operator, operand });
      else left = { kind: "chain", first: left, steps: [{ operator, operand }] };
    }
  }

  private range(start: Expression, second: Expression): Expression {
    const level = PRECEDENCE[":"];
    if (this.takeInfix(level) === undefined) return { kind: "range", start, stop: second };
    const stop = this.infix(level + 1);
    if (this.takeInfix(level) !== undefined) this.scanner.fail("a range has at most three parts: start:step:stop.");
    return { kind: "range", start, step: second, stop };
  }

  private takeInfix(lowest: number): InfixOperator | undefined {
    const symbol = this.takeOperator(INFIX, (found, spaced) => {
      // `[1 -2]` has two elements and `[1 - 2]` one.
      const startsElement = this.inList && spaced && /^[+-]$/.test(found) && !/\s/.test(this.scanner.peek(1));
      return !startsElement && PRECEDENCE[found.replace("!", "~") as InfixOperator] >= lowest;
    });
    return symbol?.replace("!", "~") as InfixOperator | undefined;
  }

  /** Leaves the cursor where it was, blanks included, unless an acceptable operator follows. */
  private takeOperator(pattern: RegExp, accepts: (symbol: string, spaced: boolean) => boolean): string | undefined {
    const { scanner } = this;
    const { position, line } = scanner;
    const spaced = scanner.skipBlanks();
    const symbol = scanner.look(pattern);
    if (symbol !== undefined && accepts(symbol, spaced)) {
      scanner.countTerm();
      return scanner.read(pattern);
    }
    scanner.position = position;
    scanner.line = line;
    return undefined;
  }

  private signed(unsigned: () => Expression): Expression {
    const { scanner } = this;
    scanner.skipBlanks();
    scanner.countTerm();
    const operator = scanner.read(PREFIX)?.replace("!", "~") as UnaryOperator | undefined;
    if (operator === undefined) return unsigned();
    return { kind: "unary", operator, operand: scanner.nested(() => this.signed(unsigned)) };
  }

  private powers(): Expression {
    const first = this.primary();
    const steps: Step[] = [];
    // In a list, a quote after a blank opens text.
    const accepts = (symbol: string, spaced: boolean): boolean => !(symbol === "'" && spaced && this.inList);
    for (;;) {
      const operator = this.takeOperator(POWER_OR_TRANSPOSE, accepts);
      if (operator === undefined) return steps.length === 0 ? first : { kind: "chain", first, steps };
      if (operator === "^" || operator === ".^") steps.push({ operator, operand: this.signed(() => this.primary()) });
      else steps.push({ operator: operator === "'" ? "'" : ".'" });
    }
  }

  private primary(): Expression {
    const { scanner } = this;
    const value = scanner.readNumber();
    if (value !== undefined) return { kind: scanner.read(/[ij]/y) ? "imaginary" : "number", value };
    if (scanner.sees("'") || scanner.sees('"')) return { kind: "text", text: scanner.readText() };
    if (scanner.take("[")) return this.within(true, () => this.matrix());
    if (scanner.take("{")) return this.within(true, () => this.cell());
    if (scanner.take("(")) {
      const inner = this.within(false, () => this.parse());
      scanner.expect(")");
      return inner;
    }
    if (scanner.read(/end\b/y)) return { kind: "end" };
    return scanner.peekName() === undefined ? scanner.unexpected("a value") : this.reference();
  }

  private within<T>(inList: boolean, parse: () => T): T {
    const outer = this.inList;
    this.inList = inList;
    const parsed = parse();
    this.inList = outer;
    return parsed;
  }

  private subscripts(close: string): Expression[] {
    const { scanner } = this;
    const subscripts: Expression[] = [];
    scanner.skipBlanks();
    if (scanner.take(close)) return subscripts;
    do {
      scanner.skipBlanks();
      subscripts.push(scanner.read(LONE_COLON) ? { kind: "colon" } : this.within(false, () => this.parse()));
      scanner.skipBlanks();
    } while (scanner.take(","));
    scanner.expect(close);
    return subscripts;
  }

  private matrix(): MatrixLiteral {
    const opened = this.scanner.line;
    const parts: MatrixLiteral["parts"] = [];
    for (;;) {
      const numbers = readNumberRows(this.scanner);
      if (numbers) parts.push(numbers);
      if (this.scanner.take("]")) return { kind: "matrix", parts };
      parts.push(this.row("]", opened));
    }
  }

  private cell(): Expression {
    const opened = this.scanner.line;
    const rows: ExpressionRow[] = [];
    for (skipRowBreaks(this.scanner); !this.scanner.take("}"); skipRowBreaks(this.scanner)) {
      rows.push(this.row("}", opened));
    }
    return { kind: "cell", rows };
  }

  private row(close: string, opened: number): ExpressionRow {
    const { scanner } = this;
    const row: ExpressionRow = { kind: "row", elements: [], line: scanner.line };
    for (let separated = true; !scanner.sees(";") && !scanner.sees("\n") && !scanner.sees(close); ) {
      if (scanner.peek() === "" || scanner.sees("=")) {
        const place = scanner.sees("=") ? `the assignment on line ${scanner.line}` : "the end of the file";
        scanner.fail(`the table that starts here is not closed before ${place}. End it with "${close};".`, opened);
      }
      if (!separated) scanner.unexpected(`a blank, a comma or "${close}"`);
      row.elements.push(this.parse());
      separated = scanner.skipBlanks();
      if (scanner.take(",")) {
        separated = true;
        scanner.skipBlanks();
      }
    }
    return row;
  }
}
