#!/usr/bin/env node
// The command's entry point. Loading and compiling the program would take longer than most solves, so it is one script
// whose bytecode is kept from run to run.
import { addressLimit, relaunchWithin } from "./address-space.js";
import { runCached } from "./code-cache.js";

const limit = addressLimit();
if (limit !== undefined) relaunchWithin(limit);
else runCached(new URL("command.js", import.meta.url), process.argv[2] === "solve");
