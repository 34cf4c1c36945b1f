// Preloaded into the command, whose last line on standard error it makes the peak memory in bytes.
import { writeSync } from "node:fs";
import { peakBytes } from "./machine.js";

process.on("exit", () => writeSync(2, `\n${peakBytes()}`));
