import { pathToFileURL } from "node:url";
import { unlessUpToDate, writeAtomically } from "../files.mjs";
import { MANIFEST_FIELDS } from "../manifest-fields.mjs";

const folder = "dist/schemas";

/** The numbers of a result that count or name something. Any other is `null` where it is not finite. */
const WHOLE_NUMBERS =
  /^(bus|row|from|to|id|period|periods|iterations?|calls|count|passes|plannedAt|localSteps|localFailures|unsolved|roundTrips)$/;

/** JSON Schemas, derived from what checks a manifest and from the types of a result, so that neither can drift. */
export function buildSchemas() {
  const inputs = ["src/result.ts", "src/grid/system.ts", "src/formats/manifest-schema.ts", "src/formats/series"];
  return unlessUpToDate({ name: "schemas", inputs, outputs: [folder] }, async () => {
    for (const [name, schema] of Object.entries({ manifest: await manifestSchema(), result: await resultSchema() })) {
      const titled = { $schema: schema.$schema, title: `aladin-opf ${name}, format 1`, ...schema };
      writeAtomically(`${folder}/${name}.json`, `${JSON.stringify(titled, null, 2)}\n`);
    }
  });
}

async function manifestSchema() {
  const [{ build }, { toJSONSchema }] = await Promise.all([import("esbuild"), import("zod/mini")]);
  const entryPoints = ["src/formats/manifest-schema.ts"];
  const bundle = await build({ entryPoints, bundle: true, format: "esm", packages: "external", write: false });
  const module = "build/manifest-schema.mjs";
  writeAtomically(module, bundle.outputFiles[0].contents);
  const { manifestSchema } = await import(pathToFileURL(module).href);
  const schema = toJSONSchema(manifestSchema, { target: "draft-7", io: "input" });
  describeFields(schema, "");
  return schema;
}

function describeFields(schema, path) {
  for (const variant of [schema.items, ...(schema.anyOf ?? [])]) if (variant) describeFields(variant, path);
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    field.description = MANIFEST_FIELDS[path]?.[name];
    describeFields(field, path ? `${path}.${name}` : name);
  }
}

async function resultSchema() {
  const { createGenerator } = await import("ts-json-schema-generator");
  // Later versions add fields to the same format.
  const options = { path: "src/result.ts", additionalProperties: true, skipTypeCheck: true };
  const generator = createGenerator(options);
  const kinds = ["Result", "OperationResult", "FlowResult"];
  const definitions = Object.assign({}, ...kinds.map((kind) => generator.createSchema(kind).definitions));
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    description:
      "Units are MW, MVAr, per-unit magnitudes, degrees, $/h and $/MWh. A number that is not finite is null.",
    anyOf: kinds.map((kind) => ({ $ref: `#/definitions/${kind}` })),
    definitions,
  };
  return JSON.parse(JSON.stringify(schema), (name, value) => {
    if (value?.type !== "number" || "const" in value) return value;
    return { ...value, type: WHOLE_NUMBERS.test(name) ? "integer" : ["number", "null"] };
  });
}
