import type { BindingLimit, BusResult, Provenance, SampledLimit, Violation } from "../../result.js";
import { describeLimit } from "../limit-words.js";
import { percent, significant } from "../summary-table.js";
import type { Viewed } from "../viewed.js";

export function limitSentence(limit: BindingLimit | Violation | SampledLimit): string {
  const { name, unit } = describeLimit(limit);
  const subject = `${name} of ${limit.element}`;
  if ("frequency" in limit) return `${subject} breaks in ${percent(limit.frequency, 1)} of the samples`;
  if ("price" in limit) {
    const margin = limit.margin ? ` with a margin of ${significant(limit.margin)} ${unit}` : "";
    return `${subject} binds${margin}${Number.isNaN(limit.price) ? "" : `: ${significant(limit.price)} $/h per ${unit}`}`;
  }
  const { amount, bound, value } = limit;
  const figures =
    bound === undefined || value === undefined ? "" : `: ${significant(value)} against ${significant(bound)}`;
  return `${subject} is missed by ${significant(amount)} ${unit}${figures}`;
}

export function busName({ region, bus }: Pick<BusResult, "region" | "bus">): string {
  return `${region} bus ${bus}`;
}

export function statusName(status: Viewed["status"]): string {
  return capitalized(status.replace("-", " "));
}

/** Where a result comes from, in a sentence. */
export function provenanceText({ version, time, id, options }: Provenance): string {
  const given = Object.entries(options ?? {}).map(([name, value]) => `${name} = ${value}`);
  const when = String(time)
    .replace("T", " at ")
    .replace(/(\.\d+)?Z$/, " UTC");
  const how = given.length > 0 ? `with ${given.join(", ")}` : "with the default options";
  return `Solved by aladin-opf ${version} on ${when}, ${how}. Id of the solve: ${id}.`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
