export { InputError } from "./errors.js";
export { type Conversion, type ConvertOptions, convert } from "./formats/convert.js";
export { type CaseInspection, type Inspection, inspect } from "./formats/inspect.js";
export { parseCase } from "./formats/matpower/index.js";
export { loadSystem } from "./formats/problem.js";
export { readCase } from "./formats/readers.js";
export { builtInSystem, type GenerateOptions, generateSystem } from "./grid/synthetic/index.js";
export type {
  Case,
  ErrorHistory,
  ExtraGenerator,
  Horizon,
  Inventory,
  Labels,
  Problem,
  RegionSpec,
  Series,
  StorageUnit,
  System,
  Table,
  TieEnd,
  TieSpec,
  Uncertainty,
} from "./grid/system.js";
export type { Changes, FlowOptions, RegionSplit, SampleOptions, SolveOptions } from "./options.js";
export type * from "./result.js";
export { type PreparedSolver, powerFlow, prepare, sample, solve } from "./solve.js";
export { type CompareOptions, compare } from "./studies/compare.js";
export type * from "./studies/comparison.js";
export type { Update } from "./studies/operate/feed.js";
export { type LocalOperation, operate } from "./studies/operate/index.js";
export type { Journal, OperateOptions, Operation } from "./studies/operate/operation.js";
export type { Step } from "./studies/operate/steps.js";
