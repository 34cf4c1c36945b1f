import type { Round } from "../result.js";
import { fixed } from "./summary-table.js";

const WIDTHS = [5, 18, 9, 9, 9];

function aligned(cells: string[], note: string): string {
  return `${cells.map((cell, at) => cell.padStart(WIDTHS[at])).join(" ")}  ${note}`.trimEnd();
}

function residual(value: number): string {
  return Number.isFinite(value) && value !== 0 ? value.toExponential(1) : fixed(value, 0);
}

export const PROGRESS_HEADER = aligned(["round", "cost", "primal", "dual", "conic"], "phase");

export function progressLine(round: Round): string {
  const { iteration, objective, primalResidual, dualResidual, conicResidual, phase, corrected } = round;
  return aligned(
    [String(iteration), fixed(objective, 4), ...[primalResidual, dualResidual, conicResidual].map(residual)],
    [phase, corrected && "corrected"].filter(Boolean).join(", "),
  );
}
