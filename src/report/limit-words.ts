import type { Limit, LimitName } from "../result.js";

export interface LimitWords {
  /** For a table's cell, such as "Vmax". */
  name: string;
  /** For plain text, such as "maximum voltage". */
  label: string;
  unit: string;
}

const WORDS: Record<LimitName, [name: string, label: string, unit: string]> = {
  vmin: ["Vmin", "minimum voltage", "p.u."],
  vmax: ["Vmax", "maximum voltage", "p.u."],
  pmin: ["Pmin", "minimum P", "MW"],
  pmax: ["Pmax", "maximum P", "MW"],
  qmin: ["Qmin", "minimum Q", "MVAr"],
  qmax: ["Qmax", "maximum Q", "MVAr"],
  "qmin-from": ["Qmin (from)", "minimum Q, from end", "MVAr"],
  "qmax-from": ["Qmax (from)", "maximum Q, from end", "MVAr"],
  "qmin-to": ["Qmin (to)", "minimum Q, to end", "MVAr"],
  "qmax-to": ["Qmax (to)", "maximum Q, to end", "MVAr"],
  "rating-from": ["Rating (from)", "rating, from end", "MVA"],
  "rating-to": ["Rating (to)", "rating, to end", "MVA"],
  angmin: ["Angle min", "minimum angle", "degree"],
  angmax: ["Angle max", "maximum angle", "degree"],
  "active-balance": ["P balance", "active power balance", "MW"],
  "reactive-balance": ["Q balance", "reactive power balance", "MVAr"],
  "ramp-down": ["Ramp down", "ramp down", "MW"],
  "ramp-up": ["Ramp up", "ramp up", "MW"],
  "charge-max": ["Charge max", "maximum charge", "MW"],
  "discharge-max": ["Discharge max", "maximum discharge", "MW"],
  "energy-min": ["Energy min", "minimum energy", "MWh"],
  "energy-max": ["Energy max", "maximum energy", "MWh"],
  "final-energy": ["Final energy", "final energy", "MWh"],
  rating: ["Rating", "rating", "MVA"],
  "capability-min": ["Capability (lower)", "lower capability curve", "MVAr"],
  "capability-max": ["Capability (upper)", "upper capability curve", "MVAr"],
  "reserve-max": ["Reserve max", "maximum reserve", "MW"],
  "reserve-headroom": ["Pmax with reserve", "maximum P with reserve", "MW"],
  requirement: ["Requirement", "requirement", "MW"],
  lower: ["Lower", "lower limit", "unit"],
  upper: ["Upper", "upper limit", "unit"],
};

/** A result that a later version saved may name other limits. */
export function describeLimit({ limit }: Pick<Limit, "limit">): LimitWords {
  const [name, label, unit] = Object.hasOwn(WORDS, limit) ? WORDS[limit] : [limit, limit, ""];
  return { name, label, unit };
}

/** A result's message for a reader who sees tables, and not its fields. */
export function withoutFieldNames(message: string): string {
  return message.replace("`violations`", "the table of violations");
}

/** What limits of its sort are called, whose prices compare. */
export function limitNoun({ kind, limit, element }: Limit): string {
  if (limit.startsWith("rating")) return "rating";
  if (limit.startsWith("ang")) return "angle limit";
  return kind === "bus" ? "voltage limit" : `${element.replace(/ \d.*/, "")} limit`;
}
