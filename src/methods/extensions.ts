import type { Extensions } from "../region/extension.js";
import { dccLayers } from "./dcc/region/layers.js";
import { regionMargins } from "./risk/hosts.js";

/** The methods' region-side code, for every host of regions. */
export const EXTENSIONS: Extensions = { dcc: dccLayers, risk: regionMargins };
