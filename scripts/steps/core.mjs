import { embedBinary, unlessUpToDate, writeAtomically } from "../files.mjs";
import { describeCore } from "./bindings.mjs";

const embedded = "src/generated/core-binary.ts";
const bindings = "src/generated/core-bindings.ts";

/** Compiles assembly/ with the settings of asconfig.json. */
export function buildCore({ names }) {
  const inputs = ["assembly", "src/ipm/settings.ts", "asconfig.json", "node_modules/assemblyscript/package.json"];
  return unlessUpToDate({ name: "core", inputs, outputs: [embedded, bindings], settings: names }, async () => {
    const { main: compile } = await import("assemblyscript/asc");
    const { error } = await compile(["--outFile", "build/core.wasm", ...(names ? ["--debug"] : [])], {
      stderr: process.stderr,
      writeFile(path, binary) {
        writeAtomically(path, binary);
        embedBinary(embedded, "coreBinary: string", binary);
      },
    });
    if (error) throw error;
    writeAtomically(bindings, describeCore());
  });
}
