import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { add, type Complex, invert, multiply, ONE, scale, ZERO } from "../complex.js";
import type { Characteristics } from "./characteristics.js";
import { addShunt, type Bus, type Grid, type Section } from "./grid.js";
import { rated } from "./lines.js";
import type { Row } from "./net.js";
import { LOSS_SIDES } from "./options.js";
import type { Switches } from "./switches.js";
import { readTaps, type Side, type Tap } from "./taps.js";

/** A two-winding transformer by its nameplate. Impedance and admittance are per unit of 1 MVA. */
interface Nameplate {
  hvKV: number;
  lvKV: number;
  impedance: Complex;
  magnetizing: Complex;
  shift: number;
  taps: Tap[];
  /** The shares of resistance and reactance on the high-voltage side of the magnetizing branch. */
  leakage?: { r: number; x: number };
}

const SIDES: Side[] = ["hv", "mv", "lv"];

export function addTransformers(grid: Grid, switches: Switches, characteristics: Characteristics): void {
  for (const row of grid.elements("trafo")) {
    const size = row.positive("sn_mva");
    const parallel = row.positive("parallel", 1);
    const nameplate = {
      hvKV: row.positive("vn_hv_kv"),
      lvKV: row.positive("vn_lv_kv"),
      impedance: scale(shortCircuitImpedance(row, "", characteristics), 1 / (size * parallel)),
      magnetizing: scale(magnetizing(grid, row, size), parallel),
      shift: row.number("shift_degree", 0),
      taps: readTaps(row, ["hv", "lv"], characteristics.stepOf(row, "trafo"), grid),
      leakage: { r: row.number("leakage_resistance_ratio_hv", 0.5), x: row.number("leakage_reactance_ratio_hv", 0.5) },
    };
    const from = switches.terminal(row, "hv_bus");
    const to = switches.terminal(row, "lv_bus");
    const section = { ...sectionOf(nameplate, from, to, grid), ...rated(row, size * parallel) };
    grid.addBranch(row.name, from, to, section, switches.inService(row, "hv_bus", "lv_bus"));
  }
}

/** Each is three two-winding transformers around a star point at the level of the high-voltage bus. */
export function addThreeWindingTransformers(grid: Grid, switches: Switches, characteristics: Characteristics): void {
  for (const row of grid.elements("trafo3w")) {
    const sizes = SIDES.map((side) => row.positive(`sn_${side}_mva`));
    // The impedance named after a side lies between it and the next, and refers to the smaller of their ratings.
    const pairs = SIDES.map((side, k) =>
      scale(shortCircuitImpedance(row, `_${side}`, characteristics), 1 / Math.min(sizes[k], sizes[(k + 1) % 3])),
    );
    const taps = readTaps(row, SIDES, characteristics.stepOf(row, "trafo"), grid);
    const lossSide = row.choice("loss_side", LOSS_SIDES, grid.options.lossSide);
    const hvKV = row.positive("vn_hv_kv");
    const star = grid.addBus(row, "internal", grid.busAt(row, "hv_bus"));
    if (lossSide === "star") addShunt(star, magnetizing(grid, row, sizes[0]), (star.fields.baseKV / hvKV) ** 2);
    for (const [k, side] of SIDES.entries()) {
      const nameplate = {
        hvKV,
        lvKV: row.positive(`vn_${side}_kv`),
        impedance: scale(add(add(pairs[k], pairs[(k + 2) % 3]), scale(pairs[(k + 1) % 3], -1)), 0.5),
        magnetizing: side === lossSide ? magnetizing(grid, row, sizes[k]) : ZERO,
        shift: side === "hv" ? 0 : row.number(`shift_${side}_degree`, 0),
        taps: taps
          .filter((tap) => tap.side === side)
          .map((tap) => onWinding(tap, row.flag("tap_at_star_point", false))),
      };
      const terminal = switches.terminal(row, `${side}_bus`);
      const [from, to] = side === "hv" ? [terminal, star] : [star, terminal];
      const section = { ...sectionOf(nameplate, from, to, grid), ...rated(row, sizes[k]) };
      grid.addBranch(`${row.name} (${side})`, from, to, section, switches.inService(row, `${side}_bus`));
    }
  }
}

/** A tap of a three-winding transformer, as one of its winding's two-winding transformer. */
function onWinding({ side, factor }: Tap, atStarPoint: boolean): Tap {
  return { side: (side === "hv") !== atStarPoint ? "hv" : "lv", factor: atStarPoint ? invert(factor) : factor };
}

/** Per unit of the transformer's rating. A negative vk stands for a negative reactance. */
function shortCircuitImpedance(row: Row, side: string, characteristics: Characteristics): Complex {
  const [z, r] = ["vk", "vkr"].map((part) => characteristics.shortCircuitVoltage(row, `${part}${side}_percent`));
  if (row.inService && Math.abs(r) > Math.abs(z)) {
    throw row.error(`has vkr${side}_percent = ${r} above vk${side}_percent = ${z}, of which it is the real part`);
  }
  return { re: r / 100, im: (Math.sign(z) * Math.sqrt(z * z - r * r)) / 100 };
}

/** MW and MVAr at the rated voltage. Nameplates often give less current than the iron losses alone draw. */
function magnetizing({ net, stock }: Grid, row: Row, size: number): Complex {
  const g = row.number("pfe_kw", 0) / 1000;
  const y = (row.number("i0_percent", 0) / 100) * size;
  // A negative current is how converters write a branch's charging. Version 3 no longer takes it so.
  const charges = y < 0 && net.majorVersion < 3;
  if (y < 0 && !charges && row.inService) {
    stock.leaveOut("negative signs of i0_percent", row.name, "as in pandapower 3, those transformers draw Q");
  }
  return { re: g, im: (charges ? 1 : -1) * Math.sqrt(Math.max(y * y - g * g, 0)) };
}

/** The impedance lies on the low-voltage side of the ideal transformer, and so follows a tap there. */
function sectionOf(nameplate: Nameplate, from: Bus, to: Bus, { baseMVA, options }: Grid): Section {
  const [hv, lv] = ["hv", "lv"].map((side) =>
    nameplate.taps.reduce((product, tap) => (tap.side === side ? multiply(product, tap.factor) : product), ONE),
  );
  const hvRatio = (Math.hypot(hv.re, hv.im) * nameplate.hvKV) / from.fields.baseKV;
  const lvRatio = (Math.hypot(lv.re, lv.im) * nameplate.lvKV) / to.fields.baseKV;
  const turn = (Math.atan2(hv.im, hv.re) - Math.atan2(lv.im, lv.re)) * DEGREES_PER_RADIAN;
  const ideal = { tap: hvRatio / lvRatio, shift: (options.angles ? nameplate.shift : 0) + turn };
  const z = scale(nameplate.impedance, baseMVA * lvRatio ** 2);
  const y = scale(nameplate.magnetizing, 1 / (baseMVA * lvRatio ** 2));
  if (!options.tModel || (z.re === 0 && z.im === 0)) {
    return { ...ideal, impedance: z, shuntFrom: scale(y, 0.5), shuntTo: scale(y, 0.5) };
  }
  // The star of the T model as a delta.
  const { r, x } = nameplate.leakage ?? { r: 0.5, x: 0.5 };
  const hvPart = { re: z.re * r, im: z.im * x };
  const lvPart = { re: z.re * (1 - r), im: z.im * (1 - x) };
  const impedance = add(z, multiply(multiply(hvPart, lvPart), y));
  const share = multiply(y, invert(impedance));
  return { ...ideal, impedance, shuntFrom: multiply(lvPart, share), shuntTo: multiply(hvPart, share) };
}
