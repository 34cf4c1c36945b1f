import { type Command, InvalidArgumentError, Option } from "commander";
import { AMBIGUITIES, RISK } from "../check-options.js";
import type { UncertaintySource } from "../formats/uncertainty.js";
import { nonNegativeNumber, wholeNumber } from "./flag-values.js";
import { warn } from "./terminal.js";

export interface UncertaintyFlags {
  loadSigma?: number;
  busSigma?: UncertaintySource["buses"];
  errorHistory?: string;
}

/** Adds the flags that state forecast errors, and those of their `uses`. */
export function addUncertaintyFlags(command: Command, ...uses: ("risk" | "samples")[]): Command {
  command.optionsGroup("Forecast errors:");
  if (uses.includes("risk")) {
    const ambiguity = new Option("--ambiguity <class>", "the distributions that the risk holds for; default: unimodal");
    command
      .option("--risk <X>", "the probability with which each limit may break, such as 0.05", risk)
      .addOption(ambiguity.choices(AMBIGUITIES));
  }
  if (uses.includes("samples")) {
    command.option("--samples <N>", "count the broken limits in N sampled power flows", wholeNumber(1));
  }
  return command
    .option("--load-sigma <X>", "the standard deviation of every load, as a share of it", nonNegativeNumber)
    .option("--bus-sigma <bus=MW>", "a standard deviation at a bus of a lone case; may be repeated", busSigma)
    .option("--error-history <file>", "a lone case's past errors in MW, with a column for each bus");
}

/** Warns where neither of the `uses` is given. */
export function uncertaintyOf(
  { loadSigma, busSigma, errorHistory }: UncertaintyFlags,
  uses: { risk?: number; samples?: number },
): UncertaintySource | undefined {
  if ((loadSigma ?? busSigma ?? errorHistory) === undefined) return undefined;
  if ((uses.risk ?? uses.samples) === undefined) warn(["forecast errors have no effect without --risk or --samples"]);
  return { loads: loadSigma, buses: busSigma, history: errorHistory };
}

function risk(text: string): number {
  if (RISK.accepts(Number(text))) return Number(text);
  throw new InvalidArgumentError(`It must be ${RISK.wanted}.`);
}

function busSigma(text: string, earlier: UncertaintySource["buses"] = []): UncertaintySource["buses"] {
  const [, bus, sigma] = /^\s*(\d+)\s*[=:]\s*(\S+)\s*$/.exec(text) ?? [];
  if (bus === undefined) throw new InvalidArgumentError("It must be a bus number and MW, such as 12=5.");
  return [...earlier, { bus: Number(bus), sigma: nonNegativeNumber(sigma) }];
}
