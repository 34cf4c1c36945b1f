import { loadSystem } from "../../src/formats/manifest.js";
import { TRIANGLE } from "../formats/samples.js";

const NAMED_CASE = `${TRIANGLE}\nmpc.gen_name = {'Coal_1' 'ST'; 'Wind North' 'WT'};\n`;

/** A system of one region with these series, from files in memory. */
export function systemWith(files, series, horizon) {
  const manifest = { format: 1, horizon, regions: [{ name: "T", kind: "transmission", case: "t.m", series }] };
  return loadSystem(JSON.stringify(manifest), "s.json", async (path) => (path === "t.m" ? NAMED_CASE : files[path]));
}

export async function seriesOf(contents, horizon, fields = {}) {
  const source = { file: "f.csv", sets: "loadScale", ...("sets" in fields ? {} : { column: "load" }), ...fields };
  const [region] = (await systemWith({ "f.csv": contents }, [source], horizon)).regions;
  return { ...region.series[0], warnings: region.case.warnings };
}

/** The column "load" over the horizon. */
export async function valuesOf(contents, horizon, fields = {}) {
  return Array.from((await seriesOf(contents, horizon, fields)).values).slice(0, horizon.periods);
}

/** A file with a row for each time, whose loads count from 1. */
export function counted(times: string[], header = "time"): string {
  return `${header},load\n${times.map((time, k) => `${time},${k + 1}\n`).join("")}`;
}
