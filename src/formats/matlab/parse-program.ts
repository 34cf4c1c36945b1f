import { ExpressionParser } from "./parse-expression.js";
import { Scanner } from "./scanner.js";
import type { BinaryOperator, Branch, Expression, Program, Reference, Routine, Statement } from "./syntax.js";

// Octave's spellings included.
const BLOCK_END = /(?:end(?:if|for|while|switch|function|_try_catch)?|else|elseif|case|otherwise|catch|function)\b/y;
/** A name and then a word, as in `format long`. */
const COMMAND = /[A-Za-z]\w*[ \t]+(?!end\b)(?=[\w'"]|-[A-Za-z]|\.{1,2}\/)/y;

export const OUTSIDE_SUBSET =
  "is outside the MATLAB subset that case files may use. Remove it, or run the file in MATPOWER and write it out with savecase.";

/** Parses a whole file. What a name stands for is found only when its statement runs. */
export function parseProgram(text: string, file: string): Program {
  return new ProgramParser(new Scanner(text, file)).program();
}

class ProgramParser {
  private readonly expressions: ExpressionParser;

  constructor(private readonly scanner: Scanner) {
    this.expressions = new ExpressionParser(scanner);
  }

  program(): Program {
    const { scanner } = this;
    this.skipSeparators();
    const main = this.takeKeyword("function")
      ? this.routine()
      : { isScript: true, inputs: [], outputs: [], body: this.block() };
    const locals: Routine[] = [];
    while (this.takeKeyword("function")) locals.push(this.routine());
    if (scanner.peek() !== "") scanner.unexpected("the end of the file");
    return { ...main, locals, decimalCommaLine: scanner.decimalCommaLine };
  }

  private routine(): Routine {
    const { scanner } = this;
    scanner.countTerm();
    scanner.skipBlanks();
    let targets: (Reference | undefined)[] = [];
    if (!scanner.look(/\w+[ \t]*[(%#;\n]/y)) {
      targets = scanner.take("[") ? this.targets() : [this.expressions.reference()];
      scanner.expect("=");
      scanner.skipBlanks();
    }
    // MATLAB goes by the file's name, so tools write names here that are no identifiers, or none at all.
    const name = scanner.read(/[^\s(%#;,]+/y);
    const inputs = scanner.read(/[ \t]*\([\w~, \t]*\)/y)?.match(/\w+|~/g) ?? [];
    const body = this.block();
    if (this.takeKeyword("end", "endfunction")) this.skipSeparators();
    return { name, isScript: false, inputs, outputs: targets.map((target) => target?.name ?? "~"), body };
  }

  private block(): Statement[] {
    const { scanner } = this;
    const body: Statement[] = [];
    for (this.skipSeparators(); scanner.peek() !== ""; this.skipSeparators()) {
      if (scanner.look(BLOCK_END)) break;
      scanner.countTerm();
      body.push(this.statement());
      if (!this.atStatementEnd()) scanner.unexpected("the end of the statement");
    }
    return body;
  }

  private statement(): Statement {
    const { scanner } = this;
    const { line } = scanner;
    if (this.takeKeyword("if")) return scanner.nested(() => this.conditional(line));
    if (this.takeKeyword("for")) return scanner.nested(() => this.forLoop(line));
    if (this.takeKeyword("while")) return scanner.nested(() => this.whileLoop(line));
    if (this.takeKeyword("switch")) return scanner.nested(() => this.selection(line));
    if (this.takeKeyword("try")) return scanner.nested(() => this.attempt(line));
    for (const kind of ["return", "break", "continue"] as const) if (this.takeKeyword(kind)) return { kind, line };
    if (scanner.take("[")) {
      const targets = this.targets();
      scanner.expect("=");
      return { kind: "unpack", targets, call: this.expressions.parse(), line };
    }
    if (scanner.look(/[-+.]?\d/y))
      scanner.fail('these numbers lie outside any table. Move them between its "[" and "]".');
    const name = scanner.peekName() ?? scanner.unexpected("a statement");
    if (scanner.read(COMMAND)) {
      const call: Reference = {
        kind: "reference",
        name,
        accessors: [{ kind: "parentheses", subscripts: this.words() }],
      };
      return { kind: "command", call, line };
    }
    const target = this.expressions.reference();
    if (scanner.read(/=(?!=)/y)) return { kind: "assign", target, value: this.expressions.parse(), line };
    // Octave's `x += 1`.
    const operator = scanner.read(/[-+*/]=/y)?.[0] as BinaryOperator | undefined;
    if (operator) {
      const value: Expression = {
        kind: "chain",
        first: target,
        steps: [{ operator, operand: this.expressions.parse() }],
      };
      return { kind: "assign", target, value, line };
    }
    return this.atStatementEnd() ? { kind: "command", call: target, line } : scanner.unexpected('"="');
  }

  private words(): Expression[] {
    const { scanner } = this;
    const words: Expression[] = [];
    while (!this.atStatementEnd()) {
      scanner.countTerm();
      const text = scanner.look(/['"]/y) ? scanner.readText() : scanner.read(/[^\s;,%]+/y);
      words.push({ kind: "text", text: text ?? scanner.unexpected("a word") });
    }
    return words;
  }

  /** The inside of `[a, ~, b]`. */
  private targets(): (Reference | undefined)[] {
    const { scanner } = this;
    const targets: (Reference | undefined)[] = [];
    for (scanner.skipBlanks(); !scanner.take("]"); scanner.skipBlanks()) {
      scanner.countTerm();
      targets.push(scanner.take("~") ? undefined : this.expressions.reference());
      scanner.skipBlanks();
      scanner.take(",");
    }
    return targets;
  }

  private conditional(line: number): Statement {
    const branches: Branch[] = [];
    do branches.push({ line: this.scanner.line, condition: this.expressions.parse(), body: this.block() });
    while (this.takeKeyword("elseif"));
    if (this.takeKeyword("else")) branches.push({ line: this.scanner.line, body: this.block() });
    this.closeBlock("if", line);
    return { kind: "if", branches, line };
  }

  private forLoop(line: number): Statement {
    const { scanner } = this;
    scanner.skipBlanks();
    const parenthesized = scanner.take("(");
    const variable = scanner.readName();
    scanner.expect("=");
    const values = this.expressions.parse();
    if (parenthesized) scanner.expect(")");
    const body = this.block();
    this.closeBlock("for", line);
    return { kind: "for", variable, values, body, line };
  }

  private whileLoop(line: number): Statement {
    const condition = this.expressions.parse();
    const body = this.block();
    this.closeBlock("while", line);
    return { kind: "while", condition, body, line };
  }

  private selection(line: number): Statement {
    const value = this.expressions.parse();
    const branches: Branch[] = [];
    this.skipSeparators();
    while (this.takeKeyword("case")) {
      branches.push({ line: this.scanner.line, condition: this.expressions.parse(), body: this.block() });
    }
    if (this.takeKeyword("otherwise")) branches.push({ line: this.scanner.line, body: this.block() });
    this.closeBlock("switch", line);
    return { kind: "switch", value, branches, line };
  }

  private attempt(line: number): Statement {
    const body = this.block();
    let handler: Statement[] = [];
    if (this.takeKeyword("catch")) {
      this.scanner.read(/[ \t]+[A-Za-z]\w*(?=[ \t]*[\n%#])/y);
      handler = this.block();
    }
    this.closeBlock("try", line, "end_try_catch");
    return { kind: "try", body, handler, line };
  }

  private closeBlock(keyword: string, line: number, octaveEnd = `end${keyword}`): void {
    if (!this.takeKeyword("end", octaveEnd)) this.scanner.fail(`this "${keyword}" is not closed. Add "end".`, line);
  }

  private takeKeyword(...keywords: string[]): boolean {
    const name = this.scanner.peekName();
    return name !== undefined && keywords.includes(name) && this.scanner.take(name);
  }

  private atStatementEnd(): boolean {
    this.scanner.skipBlanks();
    return this.scanner.look(/[;,\n]|end\b|$/y) !== undefined;
  }

  private skipSeparators(): void {
    const { scanner } = this;
    do scanner.skipBlanks();
    while (scanner.take(";") || scanner.take(",") || scanner.takeLineEnd());
  }
}
