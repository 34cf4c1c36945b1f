#!/usr/bin/env node
// The command's entry point. Loading and compiling the program would take longer than most solves, so it is one script
// whose bytecode is kept from run to run.
import { compileCore } from "../kernel/modules.js";
import { addressLimit, relaunchWithin } from "./address-space.js";
import { runCached } from "./code-cache.js";
import { warmUp } from "./warm-up.js";

const [, , command] = process.argv;
const limit = addressLimit();
if (limit !== undefined) relaunchWithin(limit);
else {
  if (["solve", "operate", "compare", "agent"].includes(command)) warmUp();
  runCached(`${__dirname}/command.js`, compileCore(), command === "solve");
}
