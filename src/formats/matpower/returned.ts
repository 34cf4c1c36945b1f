import { InputError } from "../../errors.js";
import type { Program } from "../matlab/syntax.js";
import type { Value } from "../matlab/values.js";
import { TABLE_NAMES } from "./tables.js";

export type Fields = ReadonlyMap<string, Value>;

/** What a format 1 file returns, in order. With five outputs there is no `areas`. */
export const FORMAT_1_OUTPUTS = ["baseMVA", "bus", "gen", "branch", "areas", "gencost"];

/** The struct that the file returns, or what stands for it in a script or a format 1 file. */
export function caseFields({ outputs }: Program, variables: Fields, file: string): Fields {
  if (outputs.length === 1) {
    const returned = variables.get(outputs[0]);
    if (returned?.kind === "struct") return returned.fields;
    const [name] = outputs;
    throw new InputError(`the function returns "${name}", but never sets ${name}.bus. Check that it is a case.`, {
      file,
    });
  }
  if (outputs.length > 1) {
    const roles = FORMAT_1_OUTPUTS.filter((role) => role !== "areas" || outputs[4] !== "gencost");
    return pick(variables, roles, outputs);
  }
  const cases = [...variables.values()].filter((value) => value.kind === "struct" && value.fields.has("bus"));
  const found = cases.length === 1 ? cases[0] : variables.get("mpc");
  if (found?.kind === "struct") return found.fields;
  if (cases.length === 0 && variables.has("bus")) return pick(variables, ["baseMVA", ...TABLE_NAMES]);
  const fault = cases.length === 0 ? "no case" : "several cases";
  throw new InputError(`the file defines ${fault}. Set mpc.baseMVA, mpc.bus, mpc.gen and mpc.branch.`, { file });
}

function pick(variables: Fields, roles: string[], names: string[] = roles): Fields {
  const fields = new Map<string, Value>();
  for (const [at, role] of roles.entries()) {
    const value = variables.get(names[at]);
    if (value) fields.set(role, value);
  }
  return fields;
}
