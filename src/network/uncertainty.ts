// A region's forecast errors, bus by bus.
import type { Source } from "../devices/source.js";
import { InputError } from "../errors.js";
import { compress, historiesOf } from "../grid/history.js";
import type { BusErrors, Buses, Network } from "../grid/network.js";
import { type ErrorHistory, MIN_HISTORY_ROWS } from "../grid/system.js";

/** A mean this many standard errors from zero is no accident. */
const BIAS = 4;

export function writeErrors(source: Source): void {
  const { network, selection, first } = source;
  const uncertainty = source.spec.uncertainty ?? source.case.uncertainty;
  if (!uncertainty) return;
  const { loads = 0, buses: deviations = [], history } = uncertainty;
  const { buses, baseMVA } = network;
  const refuse = (fault: string): InputError =>
    new InputError(`the uncertainty${source.ofRegion} ${fault}.`, { file: (source.manifest ?? source.case).file });
  const checked = (name: string, value: number): number => {
    if (value >= 0 && Number.isFinite(value)) return value;
    throw refuse(`has ${name} = ${value}. A standard deviation must be a finite number, and not negative`);
  };
  buses.errors ??= noErrors(buses.count);
  buses.errors.loadShare.fill(checked("loads", loads), first.buses, first.buses + selection.buses.rows.length);
  for (const { bus: number, sigma } of deviations) {
    const unknown = (): InputError => refuse(`names bus ${number}, which is not in service in ${source.case.file}`);
    const bus = source.bus(number, unknown);
    if (bus === undefined) throw unknown();
    buses.errors.variance[bus] += (checked(`sigma at bus ${number}`, sigma) / baseMVA) ** 2;
  }
  if (history === undefined) return;
  if (typeof history.columns !== "object") throw refuse('has a history without "columns". Read it with readProblem');
  writeHistory(source, history, buses.errors);
}

function writeHistory(source: Source, { columns, file, line }: ErrorHistory, errors: BusErrors): void {
  const refuse = (fault: string): InputError =>
    new InputError(`the history${source.ofRegion} ${fault}.`, { file, line });
  const entries = Object.entries(columns);
  const rows = entries[0]?.[1].length ?? 0;
  if (rows < MIN_HISTORY_ROWS) {
    throw refuse(`is too short to give a covariance. It needs at least ${MIN_HISTORY_ROWS} rows, and has ${rows}`);
  }
  const notes =
    rows > entries.length ? [] : [`has ${rows} rows for ${entries.length} buses, so it rules some errors out`];
  const biased: string[] = [];
  for (const [number, given] of entries) {
    const unknown = (): InputError => refuse(`has bus ${number}, which is not in service in ${source.case.file}`);
    const bus = source.bus(Number(number), unknown);
    if (bus === undefined) throw unknown();
    const values = Float64Array.from(given);
    const mean = values.reduce((sum, value) => sum + value, 0) / rows;
    if (values.length !== rows || !Number.isFinite(mean))
      throw refuse(`needs ${rows} finite numbers for bus ${number}`);
    const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    if (Math.abs(mean) * rows > BIAS * Math.sqrt(squares)) biased.push(number);
    const unit = source.network.baseMVA * Math.sqrt(rows - 1);
    if (values.some((value) => value !== values[0])) errors.history[bus] = values.map((value) => (value - mean) / unit);
  }
  if (biased.length > 0) {
    const others = biased.length > 1 ? ` and ${biased.length - 1} more` : "";
    notes.push(`is biased at bus ${biased[0]}${others}; its mean is taken out, so correct the forecast by it`);
  }
  for (const note of notes) source.network.warnings.push(refuse(note).message.slice(0, -1));
}

function noErrors(count: number): BusErrors {
  return { loadShare: new Float64Array(count), variance: new Float64Array(count), history: [] };
}

export function pickErrors({ errors }: Buses, picked: number[]): BusErrors | undefined {
  if (!errors) return undefined;
  const part = noErrors(picked.length);
  picked.forEach((bus, k) => {
    part.loadShare[k] = errors.loadShare[bus];
    part.variance[k] = errors.variance[bus];
    if (errors.history[bus]) part.history[k] = errors.history[bus];
  });
  return part;
}

/** The parts of a split case must agree on the rows of its history, so it is shortened before it is cut. */
export function compressHistories({ buses }: Network): void {
  for (const { buses: positions, columns } of historiesOf(buses).map(compress)) {
    for (const [k, bus] of positions.entries()) if (buses.errors) buses.errors.history[bus] = columns[k];
  }
}

/** Of the independent errors at each bus, for these loads. A load counts with all its parts, at 1 per unit. */
export function variancesOf({ count, pd, errors, dependent }: Buses): Float64Array {
  const variances = new Float64Array(count);
  for (let bus = 0; errors && bus < count; bus++) {
    const load = pd[bus] + (dependent ? dependent.pCurrent[bus] + dependent.pAdmittance[bus] : 0);
    variances[bus] = (errors.loadShare[bus] * load) ** 2 + errors.variance[bus];
  }
  return variances;
}
