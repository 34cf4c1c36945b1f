import type { Stocktaker } from "../inventory.js";
import type { Net } from "./net.js";
import { toFlag, toNumber, toText } from "./python-json.js";

export const LOSS_SIDES = ["hv", "mv", "lv", "star"] as const;

/** The options of `runpp` that change the grid's model, where a network stores them, or else their defaults. */
export interface ModelOptions {
  tModel: boolean;
  lossSide: (typeof LOSS_SIDES)[number];
  /** Whether the vector groups' phase shifts and the external grids' angles count. */
  angles: boolean;
  switchRxRatio: number;
  /** Whether a branch with an open switch is out of service, and not just open at that end. */
  dropOpenBranches: boolean;
  lineTemperature: boolean;
  voltageDependentLoads: boolean;
}

const UNMODELLED = ["distributed_slack", "tdpf"];

export function readOptions(net: Net, stock: Stocktaker): ModelOptions {
  const { options } = net;
  for (const name of UNMODELLED) if (toFlag(options[name])) stock.leaveOut("options in user_pf_options", name);
  const lossSide = toText(options.trafo3w_losses).toLowerCase();
  const rxRatio = toNumber(options.switch_rx_ratio) ?? Number.NaN;
  return {
    tModel: toText(options.trafo_model) !== "pi",
    lossSide: LOSS_SIDES.find((side) => side === lossSide) ?? "hv",
    angles: toFlag(options.calculate_voltage_angles) ?? true,
    switchRxRatio: Number.isFinite(rxRatio) ? rxRatio : 2,
    dropOpenBranches: toFlag(options.neglect_open_switch_branches) ?? false,
    lineTemperature: toFlag(options.consider_line_temperature) ?? false,
    voltageDependentLoads: toFlag(options.voltage_depend_loads) ?? true,
  };
}
