import { InputError } from "../errors.js";
import { CHECKSUMS } from "./checksums.js";

export interface PublicCase {
  /** With its extension. */
  file: string;
  /** The root of its repository at the pinned commit. */
  origin: string;
  /** Its path below that root. */
  path: string;
  /** The folder that holds its collection in a mirror of both. */
  collection: string;
  sha256?: string;
}

const MATPOWER = "https://raw.githubusercontent.com/MATPOWER/matpower/95d5a6fabb663167cf7eaff7f67acb41cddbad94/";
/** Version 23.07. */
const PGLIB = "https://raw.githubusercontent.com/power-grid-lib/pglib-opf/dc6be4b2f85ca0e776952ec22cbd4c22396ea5a3/";

/** What the manifests in examples/ need. */
export const EXAMPLE_CASES: readonly string[] = [
  "case15da",
  "case30",
  "case33bw",
  "case39",
  "case69",
  "case118",
  "case141",
  "pglib_opf_case118_ieee",
  "pglib_opf_case1354_pegase",
];

/** The name without ".m", if a file is named as the cases of MATPOWER and PGLib are. */
export function publicName(file: string): string | undefined {
  return /^((?:pglib_opf_)?case\w+)(?:\.m)?$/.exec(file)?.[1];
}

export function publicCase(given: string): PublicCase {
  const name = publicName(given);
  if (name === undefined) {
    throw new InputError(
      `"${given}" is no name of a public case. Give one like case39 or pglib_opf_case14_ieee; --list shows more.`,
    );
  }
  const file = `${name}.m`;
  const sha256: string | undefined = CHECKSUMS[name];
  if (!name.startsWith("pglib"))
    return { file, origin: MATPOWER, path: `data/${file}`, collection: "matpower", sha256 };
  const variant = /__(api|sad)$/.exec(name)?.[1];
  return { file, origin: PGLIB, path: variant ? `${variant}/${file}` : file, collection: "pglib", sha256 };
}
