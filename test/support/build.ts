import { fallbackOrderingNotice } from "../../src/kernel/ordering.js";
import { loadSuiteSparse } from "../../src/kernel/suitesparse.js";

/** The warnings that every result of this build has. */
export const BUILD_WARNINGS: string[] = (await loadSuiteSparse()) ? [] : [fallbackOrderingNotice];
