import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { projectRoot } from "./requirements.js";

/** Checks against a built schema, closed to fields that it does not list, and returns the faults. */
export function schemaFaults(kind: "manifest" | "result"): (value: unknown) => string[] {
  const schema = JSON.parse(readFileSync(join(projectRoot, `dist/schemas/${kind}.json`), "utf8"), (_, part) =>
    part?.properties ? { additionalProperties: false, ...part } : part,
  );
  const validate = new Ajv({ allowUnionTypes: true }).compile(schema);
  return (value) => {
    validate(JSON.parse(JSON.stringify(value)));
    return (validate.errors ?? []).map(({ instancePath, message, params }) =>
      [instancePath, message, params.additionalProperty ?? ""].join(" ").trim(),
    );
  };
}
