// biome-ignore format: one row per family
export type BinaryOperator =
  | "||" | "&&" | "|" | "&"
  | "==" | "~=" | "<" | "<=" | ">" | ">="
  | "+" | "-" | "*" | "/" | "^" | ".*" | "./" | ".^";

export type UnaryOperator = "+" | "-" | "~";

/** `.name`, `(…)` or `{…}`. */
export type Accessor = { kind: "field"; name: string } | { kind: "parentheses" | "braces"; subscripts: Expression[] };

/** A variable or a call: MATLAB's syntax does not tell them apart. */
export interface Reference {
  kind: "reference";
  name: string;
  accessors: Accessor[];
}

export type Step = { operator: BinaryOperator; operand: Expression } | { operator: "'" | ".'" };

/** Consecutive rows of plain numbers, packed without padding. */
export interface NumberRows {
  kind: "numbers";
  values: Float64Array;
  widths: number[];
  lines: number[];
}

export interface ExpressionRow {
  kind: "row";
  elements: Expression[];
  line: number;
}

export interface MatrixLiteral {
  kind: "matrix";
  parts: (NumberRows | ExpressionRow)[];
}

export type Expression =
  | { kind: "number" | "imaginary"; value: number }
  | { kind: "text"; text: string }
  | { kind: "colon" }
  | { kind: "end" }
  | Reference
  | { kind: "unary"; operator: UnaryOperator; operand: Expression }
  // Operators of one precedence form a list, so that a long sum does not nest.
  | { kind: "chain"; first: Expression; steps: Step[] }
  | { kind: "range"; start: Expression; step?: Expression; stop: Expression }
  | MatrixLiteral
  | { kind: "cell"; rows: ExpressionRow[] };

export interface Branch {
  /** Absent for `else` and `otherwise`. */
  condition?: Expression;
  body: Statement[];
  line: number;
}

export type Statement = { line: number } & (
  | { kind: "assign"; target: Reference; value: Expression }
  // `[a, ~, b] = f(…)`
  | { kind: "unpack"; targets: (Reference | undefined)[]; call: Expression }
  // A call, a script or a value whose result is not kept. `clear all` is read as `clear('all')`.
  | { kind: "command"; call: Reference }
  | { kind: "if"; branches: Branch[] }
  | { kind: "switch"; value: Expression; branches: Branch[] }
  | { kind: "while"; condition: Expression; body: Statement[] }
  | { kind: "try"; body: Statement[]; handler: Statement[] }
  | { kind: "for"; variable: string; values: Expression; body: Statement[] }
  | { kind: "return" | "break" | "continue" }
);

/** A function, or a script. */
export interface Routine {
  /** From the `function` line, if there is one. */
  name?: string;
  isScript: boolean;
  inputs: string[];
  outputs: string[];
  body: Statement[];
}

export interface Program extends Routine {
  /** The functions that follow the file's own code. */
  locals: Routine[];
  /** The first row like `1 0,5 2`, whose comma separates two numbers but may be meant as a decimal mark. */
  decimalCommaLine?: number;
}
