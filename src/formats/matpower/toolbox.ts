import { define } from "../matlab/functions.js";
import type { Toolbox } from "../matlab/interpreter.js";
import { asText, RuntimeFault, scalar, zeros } from "../matlab/values.js";
import { TOGGLES } from "./device-fields.js";
import { caseFields, type Fields, FORMAT_1_OUTPUTS } from "./returned.js";
import { COLUMN_NAMES, RAGGED_CHECKS } from "./tables.js";

type Constant = [name: string, value: number];

function numbered(names: readonly string[]): Constant[] {
  return names.map((name, at) => [name, at + 1]);
}

/** The columns of a table in the order of `idx_*`, which returns those added in format 2 after the older results. */
function reordered(names: readonly string[], moved: [first: string, last: string], after: string): Constant[] {
  const constants = numbered(names);
  const start = names.indexOf(moved[0]);
  const block = constants.splice(start, names.indexOf(moved[1]) + 1 - start);
  constants.splice(constants.findIndex(([name]) => name === after) + 1, 0, ...block);
  return constants;
}

const INDEX_FUNCTIONS: Record<string, Constant[]> = {
  idx_bus: [...numbered(["PQ", "PV", "REF", "NONE"]), ...numbered(COLUMN_NAMES.bus)],
  idx_gen: reordered(COLUMN_NAMES.gen, ["PC1", "APF"], "MU_QMIN"),
  idx_brch: reordered(COLUMN_NAMES.branch, ["ANGMIN", "ANGMAX"], "MU_ST"),
  idx_cost: [...numbered(["PW_LINEAR", "POLYNOMIAL"]), ...numbered(COLUMN_NAMES.gencost)],
};

const dclineColumns = define(0, 0, () => ({
  kind: "struct",
  fields: new Map(numbered(COLUMN_NAMES.dcline).map(([name, value]) => [name, scalar(value)])),
}));

const loadcase = define(1, 1, ([source], { runFile, outputs }) => {
  const read = (name: string): Fields => {
    if (/\.mat$/i.test(name)) throw new RuntimeFault(`a case can build only on .m files. Convert ${name} to one.`);
    const { program, variables, file } = runFile(name.replace(/^\.[\\/]|\.m$/g, ""));
    return caseFields(program, variables, file);
  };
  const fields = source.kind === "struct" ? source.fields : read(asText(source));
  if (outputs <= 1) return { kind: "struct", fields: new Map(fields) };
  return FORMAT_1_OUTPUTS.filter((role) => role !== "areas" || outputs > 5).map(
    (role) => fields.get(role) ?? zeros(0, 0),
  );
});

/** The names that MATPOWER gives a case file. */
export const MATPOWER_TOOLBOX: Toolbox = {
  functions: new Map([
    ...Object.entries(INDEX_FUNCTIONS).map(
      ([name, constants]) => [name, define(0, 0, () => constants.map(([, value]) => scalar(value)))] as const,
    ),
    ...TOGGLES,
  ])
    .set("idx_dcline", dclineColumns)
    .set("loadcase", loadcase),
  scripts: new Map([["define_constants", new Map(Object.values(INDEX_FUNCTIONS).flat())]]),
  raggedChecks: RAGGED_CHECKS,
};
