import { scale } from "../complex.js";
import { type Bus, type Grid, isLive, type Section } from "./grid.js";
import type { Row } from "./net.js";
import type { Switches } from "./switches.js";

/** Resistances are given at this temperature in °C, and rise by `alpha` for each degree. */
const RESISTANCE = { temperature: 20, alpha: 0.004 };

export function addLines(grid: Grid, switches: Switches): void {
  for (const row of grid.elements("line")) {
    const inService = switches.inService(row, "from_bus", "to_bus");
    const ends = ["from_bus", "to_bus"].map((column) => switches.terminal(row, column));
    // A line to a bus that is out of service stays charged from its other end.
    const [from, to] = ends.map((bus, k): Bus => {
      const hangs = inService && !isLive(bus) && ends.some(isLive);
      return hangs ? grid.addBus(row, k === 0 ? "from" : "to", bus) : bus;
    });
    const base = grid.baseImpedance(from);
    const length = row.number("length_km");
    const parallel = row.positive("parallel", 1);
    const ohms = { re: row.number("r_ohm_per_km") * warming(grid, row), im: row.number("x_ohm_per_km") };
    const siemens = {
      re: row.number("g_us_per_km", 0) * 1e-6,
      im: 2 * Math.PI * grid.net.parameter("f_hz") * row.number("c_nf_per_km") * 1e-9,
    };
    const shunt = scale(siemens, (base * length * parallel) / 2);
    const capacity = Math.sqrt(3) * from.fields.baseKV * row.optional("max_i_ka") * parallel;
    const impedance = scale(ohms, length / parallel / base);
    grid.addBranch(
      row.name,
      from,
      to,
      { impedance, shuntFrom: shunt, shuntTo: shunt, ...rated(row, capacity) },
      inService,
    );
  }
}

/** Without `max_loading_percent` the rating is NaN: no limit. */
export function rated(row: Row, size: number): Pick<Section, "capacity" | "rating"> {
  const capacity = size * row.optional("df", 1);
  return { capacity, rating: (capacity * row.optional("max_loading_percent")) / 100 };
}

function warming({ options }: Grid, row: Row): number {
  if (!options.lineTemperature) return 1;
  return (
    1 + row.number("alpha", RESISTANCE.alpha) * (row.number("temperature_degree_celsius") - RESISTANCE.temperature)
  );
}

export function addImpedances(grid: Grid): void {
  for (const row of grid.elements("impedance")) {
    const size = row.positive("sn_mva");
    const forward = { re: row.number("rft_pu"), im: row.number("xft_pu") };
    const symmetric =
      row.number("rtf_pu", forward.re) === forward.re && row.number("xtf_pu", forward.im) === forward.im;
    if (row.inService && !symmetric) {
      grid.stock.leaveOut("impedances that differ by direction", row.name, "rft_pu and xft_pu count both ways");
    }
    const [shuntFrom, shuntTo] = ["f", "t"].map((end) =>
      scale({ re: row.number(`g${end}_pu`, 0), im: row.number(`b${end}_pu`, 0) }, size / grid.baseMVA),
    );
    // Only since version 3 is the base of an impedance also its rating.
    const rating = grid.net.majorVersion < 3 ? 0 : size;
    const section = { impedance: scale(forward, grid.baseMVA / size), shuntFrom, shuntTo, rating };
    grid.addBranch(row.name, grid.busAt(row, "from_bus"), grid.busAt(row, "to_bus"), section, row.inService);
  }
}
