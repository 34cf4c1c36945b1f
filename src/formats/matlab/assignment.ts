import { fromParts, partsOf } from "./complex.js";
import type { Evaluator } from "./evaluator.js";
import { assign, remove } from "./indexing.js";
import { STEP_WORK } from "./limits.js";
import { OUTSIDE_SUBSET } from "./parse-program.js";
import type { Accessor, Reference } from "./syntax.js";
import { asArray, asNumbers, describe, type Matrix, RuntimeFault, type Value, zeros } from "./values.js";

/** A literal `[]`, which deletes what it is assigned to. */
export const DELETION: Matrix = zeros(0, 0);

/** `target = value`. */
export function store(evaluator: Evaluator, { name, accessors }: Reference, value: Value): void {
  const { variables } = evaluator;
  variables.set(name, updated(evaluator, variables.get(name), accessors, value));
}

/** `current`, with `value` at the place that the accessors lead to. */
function updated(
  evaluator: Evaluator,
  current: Value | undefined,
  [accessor, ...rest]: Accessor[],
  value: Value,
): Value {
  if (accessor === undefined) return value;
  if (accessor.kind === "field") {
    const unset = current === undefined || (current.kind === "number" && current.values.length === 0);
    if (!unset && current.kind !== "struct") {
      throw new RuntimeFault(`${describe(current)} cannot take the field "${accessor.name}". Use another name.`);
    }
    const fields = new Map(current?.kind === "struct" ? current.fields : []);
    evaluator.host.spend(STEP_WORK * fields.size);
    fields.set(accessor.name, updated(evaluator, fields.get(accessor.name), rest, value));
    return { kind: "struct", fields };
  }
  if (rest.length > 0) throw new RuntimeFault(`an array of structs or of matrices ${OUTSIDE_SUBSET}`);

  const whole = current ?? zeros(0, 0);
  const subscripts = evaluator.subscripts(accessor.subscripts, whole.kind === "complex" ? whole.real : asArray(whole));
  const write = (target: Matrix, entries: Matrix): Matrix => {
    const writable = (): Matrix =>
      evaluator.unshared.has(target) ? target : { ...target, values: target.values.slice() };
    const made = value === DELETION ? remove(target, subscripts) : assign(writable(), subscripts, entries);
    const extents = [made.rows, made.columns];
    const places = subscripts.reduce((count, by, at) => count * (by === ":" ? extents[at] : by.values.length), 1);
    evaluator.host.spend(made === target ? places : places + made.values.length);
    evaluator.unshared.add(made);
    return made;
  };
  if (accessor.kind === "braces") return write(asArray(whole), evaluator.enclose(value));
  if (whole.kind !== "complex" && value.kind !== "complex") {
    return write(asArray(whole), value.kind === "cell" ? value : asNumbers(value));
  }
  const [[real, imaginary], entries] = [partsOf(whole), partsOf(value)];
  return fromParts(write(real, entries[0]), write(imaginary, entries[1]));
}
