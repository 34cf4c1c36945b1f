import { InputError } from "../errors.js";
import { CHECKSUMS } from "./checksums.js";

export interface PublicCase {
  /** With its extension. */
  file: string;
  /** The root of its repository at the pinned commit. */
  origin: string;
  /** Its path below that root. */
  path: string;
  /** Where it is if not there. */
  otherPath?: string;
  /** The folder that holds its collection in a mirror of all. */
  collection: string;
  sha256?: string;
}

const MATPOWER = "https://raw.githubusercontent.com/MATPOWER/matpower/95d5a6fabb663167cf7eaff7f67acb41cddbad94/";
/** Version 23.07. */
const PGLIB = "https://raw.githubusercontent.com/power-grid-lib/pglib-opf/dc6be4b2f85ca0e776952ec22cbd4c22396ea5a3/";

const RTS_GMLC =
  "https://raw.githubusercontent.com/GridMod/RTS-GMLC/bbadcf8b863b4e5d1809d8a579c1e9e468886e4b/RTS_Data/";
/** The case and its day-ahead series, with their folders. That of hydro power has been spelt in two ways. */
const RTS_FOLDERS = new Map([
  ["RTS_GMLC.m", ["FormattedData/MATPOWER"]],
  ["DAY_AHEAD_regional_Load.csv", ["timeseries_data_files/Load"]],
  ["DAY_AHEAD_wind.csv", ["timeseries_data_files/WIND"]],
  ["DAY_AHEAD_pv.csv", ["timeseries_data_files/PV"]],
  ["DAY_AHEAD_rtpv.csv", ["timeseries_data_files/RTPV"]],
  ["DAY_AHEAD_hydro.csv", ["timeseries_data_files/Hydro", "timeseries_data_files/HYDRO"]],
]);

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
  ...RTS_FOLDERS.keys(),
];

function rtsFile(name: string): string | undefined {
  return [name, `${name}.m`, `${name}.csv`].find((file) => RTS_FOLDERS.has(file));
}

/** The name without its extension, if a file is named as those of MATPOWER, PGLib and RTS-GMLC are. */
export function publicName(file: string): string | undefined {
  return /^((?:pglib_opf_)?case\w+)(?:\.m)?$/.exec(file)?.[1] ?? rtsFile(file)?.split(".")[0];
}

export function publicCase(given: string): PublicCase {
  const name = publicName(given);
  if (name === undefined) {
    throw new InputError(
      `"${given}" is no name of a public case. Give one like case39 or pglib_opf_case14_ieee; --list shows more.`,
    );
  }
  const file = rtsFile(name) ?? `${name}.m`;
  const sha256: string | undefined = CHECKSUMS[name];
  const [path, otherPath] = (RTS_FOLDERS.get(file) ?? []).map((folder) => `${folder}/${file}`);
  if (path !== undefined) return { file, origin: RTS_GMLC, path, otherPath, collection: "rts-gmlc", sha256 };
  if (!name.startsWith("pglib"))
    return { file, origin: MATPOWER, path: `data/${file}`, collection: "matpower", sha256 };
  const variant = /__(api|sad)$/.exec(name)?.[1];
  return { file, origin: PGLIB, path: variant ? `${variant}/${file}` : file, collection: "pglib", sha256 };
}
