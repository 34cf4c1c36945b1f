import { InputError } from "../../errors.js";
import { ARRAY_FUNCTIONS } from "./array-functions.js";
import { DELETION, store } from "./assignment.js";
import { COMMANDS } from "./commands.js";
import { byParts } from "./complex.js";
import type { RaggedCheck } from "./concatenate.js";
import { Evaluator, type Host } from "./evaluator.js";
import { Folder, type SourceFile } from "./folder.js";
import { BASIC_FUNCTIONS, define, type Frame, type MatlabFunction } from "./functions.js";
import { select } from "./indexing.js";
import { LIMITS, STEP_WORK } from "./limits.js";
import { isTrue } from "./operators.js";
import { OUTSIDE_SUBSET } from "./parse-program.js";
import type { Branch, Program, Reference, Routine, Statement } from "./syntax.js";
import { TEXT_FUNCTIONS } from "./text-functions.js";
import { asArray, asScalar, RaisedError, RuntimeFault, scalar, type Value } from "./values.js";

/** What a toolbox adds to the language. */
export interface Toolbox {
  functions: ReadonlyMap<string, MatlabFunction>;
  /** The constants that each script defines. */
  scripts: ReadonlyMap<string, ReadonlyMap<string, number>>;
  /** By the name of a variable or field: when the rows assigned to it may differ in width. */
  raggedChecks: ReadonlyMap<string, RaggedCheck>;
}

/** What a program leaves behind. */
export interface Scope {
  variables: ReadonlyMap<string, Value>;
  /** What the handles in cell arrays stand for. */
  contents: readonly Value[];
  /** Those that it gave itself. */
  warnings: string[];
}

const BUILT_IN = new Map(Object.entries({ ...BASIC_FUNCTIONS, ...ARRAY_FUNCTIONS, ...TEXT_FUNCTIONS, ...COMMANDS }));
const MAX_WARNINGS = 20;

/** Runs a program. It can reach nothing but its own variables and the files in `folder`. */
export function run(program: Program, file: string, toolbox: Toolbox, folder: Folder = new Folder()): Scope {
  const interpreter = new Interpreter({ file, program }, toolbox, folder);
  const { evaluator, warnings } = interpreter;
  try {
    interpreter.block(program.body);
  } catch (error) {
    if (!(error instanceof RuntimeFault)) throw error;
    throw new InputError(error.message, { file: interpreter.frame.file, line: error.line ?? evaluator.line });
  }
  return { variables: evaluator.variables, contents: evaluator.contents, warnings: [...warnings] };
}

type Flow = "next" | "return" | "break" | "continue";

class Interpreter implements Host {
  readonly evaluator = new Evaluator(this);
  readonly warnings = new Set<string>();
  readonly spend: Host["spend"];
  /** A fault leaves it as it is, which tells the file. */
  frame: Frame;
  private depth = 0;

  constructor(
    private readonly main: SourceFile,
    private readonly toolbox: Toolbox,
    private readonly folder: Folder,
  ) {
    this.frame = { ...main, variables: new Map(), argumentCount: 0, outputCount: main.program.outputs.length };
    this.spend = folder.spend;
  }

  get inMainFile(): boolean {
    return this.frame.program === this.main.program;
  }

  readonly warn = (message: string): void => {
    if (this.warnings.size < MAX_WARNINGS)
      this.warnings.add(`${this.frame.file}, line ${this.evaluator.line}: ${message}`);
  };

  readonly runFile = (name: string): Frame => {
    const source = this.folder.find(name);
    if (source) return this.invoke(source, source.program, [], source.program.outputs.length);
    throw new RuntimeFault(
      `this case builds on ${name}.m, which cannot be read from its folder. Put that file beside it.`,
    );
  };

  functionNamed(name: string, outputs: number): MatlabFunction {
    const { locals } = this.frame.program;
    this.spend(locals.length);
    const local = locals.find((routine) => routine.name === name);
    if (local) return this.callable(this.frame, local);
    const known = this.toolbox.functions.get(name) ?? BUILT_IN.get(name);
    if (known) return known;
    const neighbour = this.folder.find(name);
    if (neighbour) return this.callable(neighbour, neighbour.program);
    if (outputs === 0) throw new RuntimeFault(`the command "${name}" ${OUTSIDE_SUBSET}`);
    throw new RuntimeFault(
      `"${name}" is neither a variable nor a supported function, and no ${name}.m lies beside this file. ` +
        "Check its spelling, or put its value in its place.",
    );
  }

  private callable(source: SourceFile, routine: Routine): MatlabFunction {
    return define(0, routine.inputs.length, (args, { outputs }) => {
      // A script works on its caller's variables.
      const { variables } = this.invoke(
        source,
        routine,
        args,
        outputs,
        routine.isScript ? this.frame.variables : undefined,
      );
      return routine.outputs.slice(0, outputs).map((name) => {
        const value = variables.get(name);
        if (value === undefined) throw new RuntimeFault(`${routine.name} returns "${name}", but never sets it.`);
        return value;
      });
    });
  }

  private invoke(
    { file, program }: SourceFile,
    routine: Routine,
    args: Value[],
    outputCount: number,
    variables = new Map(args.map((value, at) => [routine.inputs[at], value])),
  ): Frame {
    if (this.depth === LIMITS.callDepth) {
      throw new RuntimeFault(
        `files and functions call each other deeper than the limit of ${LIMITS.callDepth}. Check that none builds on itself.`,
      );
    }
    const resume = this.checkpoint();
    const frame = { file, program, variables, argumentCount: args.length, outputCount };
    this.frame = frame;
    this.depth++;
    this.block(routine.body);
    resume();
    return frame;
  }

  /** Gives a function that returns to the running call. */
  private checkpoint(): () => void {
    const { frame, depth } = this;
    const { line } = this.evaluator;
    return () => {
      this.frame = frame;
      this.depth = depth;
      this.evaluator.line = line;
    };
  }

  block(body: Statement[]): Flow {
    for (const statement of body) {
      const flow = this.statement(statement);
      if (flow !== "next") return flow;
    }
    return "next";
  }

  private statement(statement: Statement): Flow {
    const { evaluator } = this;
    evaluator.line = statement.line;
    this.spend(STEP_WORK);
    switch (statement.kind) {
      case "assign": {
        const { target, value } = statement;
        const last = target.accessors.at(-1);
        const name = last === undefined ? target.name : last.kind === "field" ? last.name : "";
        const deletes = last?.kind === "parentheses" && value.kind === "matrix" && value.parts.length === 0;
        store(evaluator, target, deletes ? DELETION : evaluator.evaluate(value, this.toolbox.raggedChecks.get(name)));
        return "next";
      }
      case "unpack": {
        const results = evaluator.evaluateSeveral(statement.call, statement.targets.length);
        for (const [at, target] of statement.targets.entries()) if (target) store(evaluator, target, results[at]);
        return "next";
      }
      case "command":
        this.command(statement.call);
        return "next";
      case "if":
        return this.branch(statement.branches, isTrue);
      case "switch": {
        const value = evaluator.evaluate(statement.value);
        return this.branch(statement.branches, (label) => this.matches(value, label));
      }
      case "for": {
        const values = evaluator.evaluate(statement.values);
        const { rows, columns } = values.kind === "complex" ? values.real : asArray(values);
        return this.loop(statement.body, (pass) => {
          if (pass > columns) return false;
          this.spend(STEP_WORK + rows);
          evaluator.variables.set(
            statement.variable,
            byParts(values, (part) => select(part, [":", scalar(pass)])),
          );
          return true;
        });
      }
      case "while":
        return this.loop(statement.body, () => {
          evaluator.line = statement.line;
          return isTrue(evaluator.evaluate(statement.condition));
        });
      case "try":
        return this.attempt(statement.body, statement.handler);
      default:
        return statement.kind;
    }
  }

  private command(call: Reference): void {
    const { evaluator } = this;
    const constants = this.toolbox.scripts.get(call.name);
    if (evaluator.variables.has(call.name)) evaluator.evaluate(call);
    else if (constants === undefined) evaluator.call(call, 0);
    else {
      this.spend(STEP_WORK * constants.size);
      for (const [name, value] of constants) evaluator.variables.set(name, scalar(value));
    }
  }

  private branch(branches: Branch[], holds: (condition: Value) => boolean): Flow {
    for (const { condition, body, line } of branches) {
      this.evaluator.line = line;
      if (condition === undefined || holds(this.evaluator.evaluate(condition))) return this.block(body);
    }
    return "next";
  }

  private matches(value: Value, label: Value): boolean {
    const labels =
      label.kind === "cell" ? Array.from(label.values, (handle) => this.evaluator.contents[handle]) : [label];
    return labels.some((each) => {
      if (value.kind === "text") return each.kind === "text" && each.text === value.text;
      return each.kind !== "text" && asScalar(each) === asScalar(value);
    });
  }

  private loop(body: Statement[], enter: (pass: number) => boolean): Flow {
    for (let pass = 1; enter(pass); pass++) {
      const flow = this.block(body);
      if (flow === "return") return flow;
      if (flow === "break") break;
    }
    return "next";
  }

  private attempt(body: Statement[], handler: Statement[]): Flow {
    const resume = this.checkpoint();
    try {
      return this.block(body);
    } catch (error) {
      if (!(error instanceof RaisedError)) throw error;
      resume();
      // Throwing takes as long as many statements.
      this.spend(100 * STEP_WORK);
      return this.block(handler);
    }
  }
}
