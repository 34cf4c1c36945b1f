import { InputError } from "../../errors.js";
import { BrokenData } from "../../node/broken-data.js";
import type { Answer } from "../wire/messages.js";
import { ProtocolFault } from "../wire/shapes.js";
import { textOf } from "./outbox.js";

/** What the coordinator hears of an error: its text, unless that may name a part of a grid. */
export function refusalOf(error: unknown, shareResults: boolean): Answer {
  const input = error instanceof InputError;
  const withheld = "the agent's log has the details";
  if (error instanceof BrokenData) {
    const message = `its new data is not valid; ${shareResults ? error.message : withheld}`;
    return { kind: "error", input, message, region: error.region };
  }
  const isPublic = shareResults || error instanceof ProtocolFault || (input && error.file === undefined);
  const summary = input ? "its grid data does not suit these options" : "the computation failed";
  return { kind: "error", input, message: isPublic ? textOf(error) : `${summary}; ${withheld}` };
}
