import type { Extensions } from "../region/extension.js";
import { dccLayers } from "./dcc/region/layers.js";

/** The methods' region-side code, for every host of regions. */
export const EXTENSIONS: Extensions = { dcc: dccLayers };
