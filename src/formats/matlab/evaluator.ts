import { byParts, conjugate, imaginary, operate } from "./complex.js";
import { concatenate, type RaggedCheck, stack } from "./concatenate.js";
import type { CallContext, MatlabFunction } from "./functions.js";
import { type Subscript, select } from "./indexing.js";
import { STEP_WORK } from "./limits.js";
import { applyUnary, range, truth } from "./operators.js";
import type { Accessor, Expression, ExpressionRow, MatrixLiteral, Reference, Step } from "./syntax.js";
import {
  asArray,
  asNumbers,
  asScalar,
  describe,
  isMatrix,
  type Matrix,
  RuntimeFault,
  scalar,
  transpose,
  type Value,
  zeros,
} from "./values.js";

/** What an expression needs of the program around it. */
export interface Host extends Pick<CallContext, "frame" | "spend" | "warn" | "runFile"> {
  /** Throws if the name stands for nothing. */
  functionNamed(name: string, outputs: number): MatlabFunction;
  /** Whether the running code is in the file that messages about the tables name. */
  readonly inMainFile: boolean;
}

/** Computes the values of expressions over the running function's variables. */
export class Evaluator {
  /** Matrices that only one variable holds. A loop can change them in place instead of copying them each time. */
  unshared = new WeakSet<Matrix>();
  /** The line that is running. */
  line = 1;
  /** What the handles in cell arrays stand for. Handle 0, which fills new cells, is `[]`. */
  readonly contents: Value[] = [zeros(0, 0)];
  /** What `end` means in the subscript that is being computed. */
  private end: number | undefined;

  constructor(readonly host: Host) {}

  get variables(): Map<string, Value> {
    return this.host.frame.variables;
  }

  /** `checkRagged` applies if the expression is a matrix literal. */
  evaluate(expression: Expression, checkRagged?: RaggedCheck): Value {
    return this.charge(this.compute(expression, checkRagged));
  }

  /** The results of `[a, b] = expression`. */
  evaluateSeveral(expression: Expression, outputs: number): Value[] {
    const isCall = expression.kind === "reference" && !this.variables.has(expression.name);
    const results = isCall ? this.call(expression, outputs) : [this.evaluate(expression)];
    if (results.length < outputs) {
      throw new RuntimeFault(
        `${outputs} names are assigned from only ${results.length} results. Remove the extra ones.`,
      );
    }
    return results;
  }

  subscripts(expressions: Expression[], { rows, columns }: Matrix): Subscript[] {
    const outer = this.end;
    const subscripts = expressions.map((expression, at): Subscript => {
      this.end = expressions.length === 1 ? rows * columns : at === 0 ? rows : columns;
      if (expression.kind !== "colon") return asNumbers(this.evaluate(expression));
      this.host.spend(this.end);
      return ":";
    });
    this.end = outer;
    return subscripts;
  }

  /** `{value}`. */
  enclose(value: Value): Matrix {
    return { ...scalar(this.handleFor(value)), kind: "cell" };
  }

  private handleFor(value: Value): number {
    return this.contents.push(value) - 1;
  }

  private charge<T extends Value>(value: T): T {
    this.host.spend(STEP_WORK + workOf(value));
    return value;
  }

  private compute(expression: Expression, checkRagged?: RaggedCheck): Value {
    switch (expression.kind) {
      case "number":
        return scalar(expression.value);
      case "imaginary":
        return imaginary(expression.value);
      case "text":
        return expression;
      case "colon":
      case "end":
        if (expression.kind === "end" && this.end !== undefined) return scalar(this.end);
        throw new RuntimeFault('"end" and a lone ":" have a value only in the subscripts of a matrix.');
      case "reference":
        return this.reference(expression);
      case "unary": {
        const { operator } = expression;
        const operand = this.evaluate(expression.operand);
        return operator === "~"
          ? applyUnary(operator, operand)
          : byParts(operand, (part) => applyUnary(operator, part));
      }
      case "chain":
        return expression.steps.reduce(
          (left, step) => this.charge(this.step(left, step)),
          this.evaluate(expression.first),
        );
      case "range": {
        const { start, step, stop } = expression;
        return range(this.number(start), step ? this.number(step) : 1, this.number(stop));
      }
      case "matrix":
        return this.matrix(expression, checkRagged);
      case "cell":
        return this.cell(expression.rows);
    }
  }

  private number(expression: Expression): number {
    return asScalar(this.evaluate(expression));
  }

  private step(left: Value, step: Step): Value {
    if (!("operand" in step)) {
      return byParts(step.operator === "'" && left.kind === "complex" ? conjugate(left) : left, transpose);
    }
    if (step.operator === "&&") return scalar(truth(asScalar(left)) && truth(this.number(step.operand)));
    if (step.operator === "||") return scalar(truth(asScalar(left)) || truth(this.number(step.operand)));
    return operate(step.operator, left, this.evaluate(step.operand), this.host.spend);
  }

  private matrix({ parts }: MatrixLiteral, checkRagged?: RaggedCheck): Value {
    const outer = this.line;
    const rows = parts.map((part) => {
      if (part.kind === "numbers") return part;
      this.line = part.line;
      return { kind: part.kind, line: part.line, values: part.elements.map((element) => this.evaluate(element)) };
    });
    this.line = outer;
    const made = concatenate(rows, (value) => this.handleFor(value), this.host.frame.file, checkRagged);
    // Messages about a table name the main file, where another's lines would mislead.
    if (this.host.inMainFile || !(isMatrix(made) || made.kind === "complex")) return made;
    return byParts(made, (part) => ({ ...part, lines: undefined }));
  }

  private cell(rows: ExpressionRow[]): Matrix {
    const outer = this.line;
    const handles: number[] = [];
    for (const { elements, line } of rows) {
      this.line = line;
      for (const element of elements) handles.push(this.handleFor(this.evaluate(element)));
    }
    this.line = outer;
    const widths = rows.map(({ elements }) => elements.length);
    const lines = rows.map(({ line }) => line);
    return { ...stack([{ kind: "cell", values: Float64Array.from(handles), widths, lines }]), kind: "cell" };
  }

  private reference(reference: Reference): Value {
    let value = this.variables.get(reference.name);
    if (value === undefined) {
      const [result] = this.call(reference, 1);
      if (result === undefined)
        throw new RuntimeFault(`${reference.name} gives no value. Put it on a line of its own.`);
      return result;
    }
    for (const accessor of reference.accessors) value = this.access(value, accessor);
    if (isMatrix(value)) this.unshared.delete(value);
    else if (value.kind !== "text") this.unshared = new WeakSet();
    return value;
  }

  private access(owner: Value, accessor: Accessor): Value {
    if (accessor.kind === "field") {
      const field = owner.kind === "struct" ? owner.fields.get(accessor.name) : undefined;
      if (field) return field;
      throw new RuntimeFault(`there is no field "${accessor.name}" yet. Check its spelling, or assign it first.`);
    }
    const subscripts = this.subscripts(accessor.subscripts, owner.kind === "complex" ? owner.real : asArray(owner));
    const selected = this.charge(byParts(owner, (part) => select(part, subscripts)));
    if (accessor.kind === "parentheses") return selected;
    if (selected.kind === "cell" && selected.values.length === 1) return this.contents[selected.values[0]];
    throw new RuntimeFault(`braces take one entry of a cell array, not ${describe(selected)}. Use parentheses.`);
  }

  call({ name, accessors }: Reference, outputs: number): Value[] {
    const callee = this.host.functionNamed(name, outputs);
    const [first, ...rest] = accessors;
    if (rest.length > 0 || (first && first.kind !== "parentheses")) {
      throw new RuntimeFault(`the result of ${name} cannot be indexed. Assign it to a variable first.`);
    }
    const args = first?.subscripts.map((argument) => this.evaluate(argument)) ?? [];
    const { minArguments: least, maxArguments: most } = callee;
    if (args.length < least || args.length > most) {
      const allowed = least === most ? least : `${least} to ${most}`;
      throw new RuntimeFault(
        `${name} takes ${allowed} ${most === 1 ? "argument" : "arguments"} here, not ${args.length}.`,
      );
    }
    const { frame, spend, warn, runFile } = this.host;
    const contentOf = (handle: number): Value => this.contents[handle];
    const handleFor = (value: Value): number => this.handleFor(this.charge(value));
    return [callee.call(args, { outputs, contentOf, handleFor, line: this.line, frame, spend, warn, runFile })].flat();
  }
}

function workOf(value: Value): number {
  if (value.kind === "complex") return 2 * workOf(value.real);
  return isMatrix(value) ? value.values.length + value.rows : value.kind === "text" ? value.text.length : 0;
}
