import { DEVICES } from "../../devices/registry.js";
import { InputError } from "../../errors.js";
import type { Case } from "../../grid/system.js";
import type { Value } from "../matlab/values.js";
import { caseOfFields } from "../matpower/index.js";
import { TABLE_NAMES } from "../matpower/tables.js";
import { fileStem } from "../text.js";
import { addBranchShunts, takeBranchShunts } from "./to-mpc.js";
import { Workspace } from "./workspace.js";

const CURE = "Load it in MATLAB or Octave and save it again with save('case.mat', 'mpc', '-v7').";

/** What else gets saved under the name `.mat`, by how it starts. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^MATLAB 7\.3|^\x89HDF/, "a MAT-file of version 7.3 or another HDF5 file"],
  [/^# (Created by Octave|name:)/, "in Octave's own text format"],
  [/^Octave-1-/, "in Octave's own binary format"],
];

/** Reads a MATPOWER case from a MAT-file of version 5 to 7, as a struct or as loose variables. */
export async function parseMatFile(source: string | Uint8Array, file: string): Promise<Case> {
  if (typeof source === "string") {
    throw new InputError("a MAT-file is binary, and this one was read as text. Pass its bytes.", { file });
  }
  checkHeader(source, file);
  const workspace = await Workspace.read(source, file);
  const { fields, holder, others } = findCase(workspace.variables, file);
  const shunts = takeBranchShunts(fields, workspace.imaginaryParts);
  const tables = ["baseMVA", ...TABLE_NAMES, ...DEVICES.flatMap((device) => device.fields ?? [])];
  for (const name of tables) checkReadable(name, fields.get(name), workspace, file);
  const grid = caseOfFields(fields, workspace.contents, fileStem(file), file);
  addBranchShunts(grid, shunts);
  if (others.length > 0)
    grid.warnings.push(`${file}: the case is ${holder}; other cases (${others.join(", ")}) are not read`);
  return grid;
}

function checkHeader(bytes: Uint8Array, file: string): void {
  const header = String.fromCharCode(...bytes.subarray(0, 128));
  const other = OTHER_FORMATS.find(([start]) => start.test(header))?.[1];
  if (other) throw new InputError(`this is ${other}. ${CURE}`, { file });
  // The version, 0x0100, and "MI", both in the file's byte order.
  if (["\0\x01IM", "\x01\0MI"].includes(header.slice(124))) return;
  if (header.startsWith("MATLAB 5")) {
    throw new InputError("the MAT-file's header is damaged or cut short. Copy it again, as a binary file.", { file });
  }
  throw new InputError(`this is no MAT-file of version 5 to 7. ${CURE}`, { file });
}

interface Found {
  fields: Map<string, Value>;
  holder?: string;
  /** Further cases, which are not read. */
  others: string[];
}

function findCase(variables: Map<string, Value>, file: string): Found {
  const cases = new Map<string, Map<string, Value>>();
  for (const [name, value] of variables) {
    if (value.kind === "struct" && value.fields.has("bus")) cases.set(name, value.fields);
  }
  const names = [...cases.keys()];
  const holder = names.length === 1 ? names[0] : "mpc";
  const fields = cases.get(holder);
  if (fields) return { fields, holder, others: names.filter((name) => name !== holder) };
  if (names.length > 1) {
    throw new InputError(`the file holds several cases (${names.join(", ")}). Save one alone, or name it mpc.`, {
      file,
    });
  }
  if (variables.has("bus")) return { fields: variables, others: [] };
  const held = variables.size === 0 ? "no variables" : `no case, only ${[...variables.keys()].slice(0, 5).join(", ")}`;
  throw new InputError(`the file holds ${held}. Save a struct with baseMVA, bus, gen and branch.`, { file });
}

function checkReadable(name: string, value: Value | undefined, workspace: Workspace, file: string): void {
  if (value === undefined) return;
  const isComplex = workspace.imaginaryParts.get(value)?.values.some((part) => part !== 0);
  const what = isComplex ? "complex" : workspace.unread.get(value);
  if (what) throw new InputError(`${name} is ${what}. Save it as a matrix of real numbers.`, { file });
}
