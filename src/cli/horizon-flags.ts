import { type Command, InvalidArgumentError, Option } from "commander";
import type { CaseHorizon } from "../formats/case-horizon.js";
import type { Horizon } from "../grid/system.js";
import { positiveNumber, wholeNumber } from "./flag-values.js";

export type HorizonFlags = Partial<Horizon> & Omit<CaseHorizon, "horizon">;

/** Adds the flags that give a lone case a horizon, or change a manifest's. */
export function addHorizonFlags(command: Command): Command {
  const finalEnergy = new Option("--final-energy <rule>", "what storage must hold at the end; default: initial");
  return command
    .optionsGroup("Horizon (the first four also change a manifest's):")
    .option("--periods <N>", "plan this many periods", wholeNumber(1))
    .option("--hours <H>", "the length of each; default: 1", positiveNumber)
    .option("--start <time>", "when the first begins, such as 2026-06-01T00:00")
    .addOption(finalEnergy.choices(["initial", "free"]))
    .option("--series <fields>", "such as day.csv,sets=loadScale,column=homes; may be repeated", fieldList("file"))
    .option(
      "--storage <fields>",
      "such as bus=9,energy=1,energyMax=2,chargeMax=1,dischargeMax=1; may be repeated",
      fieldList("bus"),
    )
    .option("--ramps <rate>", 'a share of Pmax − Pmin per hour, "agc" or "ramp30"', numberOrText);
}

/** Holds only what was given. */
export function horizonOf({ periods, hours, start, finalEnergy, series, storage, ramps }: HorizonFlags): CaseHorizon {
  const horizon = given({ periods, hours, start, finalEnergy });
  return given({ horizon: Object.keys(horizon).length > 0 ? horizon : undefined, series, storage, ramps });
}

function given<Fields extends object>(fields: Fields): Partial<Fields> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<Fields>;
}

function numberOrText(text: string): number | string {
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** A manifest's object as `name=value,name=value`, whose first name may be left out. The manifest's schema checks it. */
function fieldList(firstName: string): (text: string, earlier?: object[]) => object[] {
  return (text, earlier = []) => {
    const fields = new Map<string, unknown>();
    for (const part of text.split(/,\s*(?=\w+=)/)) {
      const [, name = firstName, value] = /^(?:(\w+)=)?(.*)$/s.exec(part) as RegExpExecArray;
      if (fields.has(name)) throw new InvalidArgumentError(`Give ${name} only once.`);
      const isText = name === "file" || name === "column" || name === "sheet";
      fields.set(
        name,
        name === "generators" ? value.split(",").map(numberOrText) : isText ? value : numberOrText(value),
      );
    }
    return [...earlier, Object.fromEntries(fields)];
  };
}
