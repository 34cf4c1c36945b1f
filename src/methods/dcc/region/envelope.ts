import type { ModelRecord, QualityRecord } from "../../../generated/core-bindings.js";
import { DCC_CENTERING_STEPS, DCC_WEIGHT } from "../../../ipm/settings.js";
import { addOuter, addScaled, type CostModel, difference, dot, gradientAt, times, valueAt } from "./cost-model.js";

/** The inequality piece(b) − α + s = 0, s ≥ 0, with the multiplier z. The names follow assembly/model/model.ts. */
class Row {
  value = 0;
  gradient = [0, 0, 0];
  /** The gradient less its mean over the rows, weighted by `curvature`. */
  deviation = [0, 0, 0];
  curvature = 0;
  offset = 0;
  slack = 1;
  dual = 1;
  slackStep = 0;
  dualStep = 0;
  spareDualStep = 0;
  trialValue = 0;
  trialSlack = 1;

  constructor(readonly piece: CostModel) {}
}

/**
 * The greatest of some convex functions of one exchange b, as the least level α above them all. It takes part in
 * Newton's method with α and its rows eliminated, which leaves a force and a 3×3 stiffness on b.
 */
export class Envelope {
  level = 0;
  private readonly rows: Row[];
  private target = 0;
  private levelStep = 0;
  private spareLevelStep = 0;
  private trialLevel = 0;
  private meanGradient = [0, 0, 0];
  private totalCurvature = 0;

  constructor(pieces: CostModel[]) {
    this.rows = pieces.map((piece) => new Row(piece));
  }

  /** The greatest piece at the iterate. The barrier holds the level a little above it. */
  get greatest(): number {
    return this.level + Math.max(...this.rows.map(({ value }) => value));
  }

  /** Starts on the central path: at the level where the multipliers, barrier / s, add up to 1. */
  center(exchange: number[], barrier: number): void {
    const product = DCC_WEIGHT * barrier;
    const values = this.rows.map(({ piece }) => valueAt(piece, exchange));
    const greatest = Math.max(...values);
    let margin = product;
    for (let step = 0, excess = 1; step < DCC_CENTERING_STEPS && excess > 1e-12; step++) {
      const duals = values.map((value) => product / (greatest - value + margin));
      excess = duals.reduce((sum, dual) => sum + dual, -1);
      margin += (product * excess) / duals.reduce((sum, dual) => sum + dual * dual, 0);
    }
    this.level = greatest + margin;
    this.rows.forEach((row, k) => {
      row.slack = greatest - values[k] + margin;
      row.dual = product / row.slack;
    });
  }

  /** Adds the force Σ z·∇piece. */
  linearize(exchange: number[], force: number[]): void {
    for (const row of this.rows) {
      row.value = valueAt(row.piece, exchange) - this.level;
      row.gradient = gradientAt(row.piece, exchange);
      addScaled(force, row.dual, row.gradient);
    }
  }

  addQuality(quality: QualityRecord): void {
    for (const { value, slack } of this.rows) addRow(quality, value, slack);
  }

  addComplementarity(model: ModelRecord): void {
    for (const { slack, dual } of this.rows) {
      model.weightSum += DCC_WEIGHT;
      model.gap += slack * dual;
      model.minProduct = Math.min(model.minProduct, (slack * dual) / DCC_WEIGHT);
      model.maxProduct = Math.max(model.maxProduct, (slack * dual) / DCC_WEIGHT);
    }
  }

  addStiffness(stiffness: number[], softness: number): void {
    const { rows } = this;
    this.totalCurvature = 0;
    this.meanGradient = [0, 0, 0];
    for (const row of rows) {
      row.curvature = row.dual / (row.slack + softness * row.dual);
      this.totalCurvature += row.curvature;
    }
    for (const row of rows) addScaled(this.meanGradient, row.curvature / this.totalCurvature, row.gradient);
    for (const row of rows) {
      row.deviation = difference(row.gradient, this.meanGradient);
      addOuter(stiffness, row.curvature, row.deviation);
      if (row.piece.curvature) addScaled(stiffness, row.dual, row.piece.curvature);
    }
  }

  newtonRightSide(barrier: number): void {
    this.target = DCC_WEIGHT * barrier;
    for (const row of this.rows) row.offset = row.value + this.target / row.dual;
  }

  correctionRightSide(length: number): void {
    for (const row of this.rows) {
      row.offset = (row.trialValue - (1 - length) * row.value) / length + row.slack + row.slackStep;
    }
  }

  /** Adds the change of the force along the step, whose part in the exchange is given. */
  refinementRightSide(exchangeStep: number[], forceStep: number[]): void {
    for (const row of this.rows) {
      row.offset = 0;
      addScaled(forceStep, row.dualStep, row.gradient);
      if (row.piece.curvature) addScaled(forceStep, row.dual, times(row.piece.curvature, exchangeStep));
    }
  }

  /** Adds the change of the force that the right-hand side asks for if the exchange does not move. */
  addPull(pull: number[]): void {
    const mean = this.meanOffset();
    for (const { curvature, offset, deviation } of this.rows) addScaled(pull, curvature * (offset - mean), deviation);
  }

  expandStep(exchangeStep: number[], addToStep: boolean): void {
    const mean = this.meanOffset();
    const kept = addToStep ? 1 : 0;
    this.spareLevelStep = this.levelStep;
    this.levelStep = kept * this.levelStep + dot(this.meanGradient, exchangeStep) + mean;
    for (const row of this.rows) {
      row.spareDualStep = row.dualStep;
      row.dualStep = kept * row.dualStep + row.curvature * (dot(row.deviation, exchangeStep) + row.offset - mean);
    }
  }

  revertStep(): void {
    this.levelStep = this.spareLevelStep;
    for (const row of this.rows) row.dualStep = row.spareDualStep;
  }

  /** Derives the slacks' steps from complementarity, and adds the step to the model's measures of it. */
  finishStep(model: ModelRecord): void {
    model.sharedSlope += this.levelStep;
    for (const row of this.rows) {
      const { slack, dual, dualStep } = row;
      row.slackStep = (this.target - slack * dualStep) / dual - slack;
      model.logSlope += (DCC_WEIGHT * row.slackStep) / slack;
      if (row.slackStep < 0) model.maxPrimalLength = Math.min(model.maxPrimalLength, -slack / row.slackStep);
      if (dualStep < 0) model.maxDualLength = Math.min(model.maxDualLength, -dual / dualStep);
    }
  }

  tryStep(exchange: number[], length: number, quality: QualityRecord): void {
    this.trialLevel = this.level + length * this.levelStep;
    quality.sharedCost += this.trialLevel;
    for (const row of this.rows) {
      row.trialValue = valueAt(row.piece, exchange) - this.trialLevel;
      const slack = row.slack + length * row.slackStep;
      // The curvature of a piece that is far below the level should not count as a violation.
      row.trialSlack = row.piece.curvature && -row.trialValue > slack / 2 ? -row.trialValue : slack;
      addRow(quality, row.trialValue, row.trialSlack);
    }
  }

  takeStep(dualLength: number): void {
    this.level = this.trialLevel;
    let sum = 0;
    for (const row of this.rows) {
      row.slack = row.trialSlack;
      row.dual += dualLength * row.dualStep;
      sum += row.dual;
    }
    // Stationarity in α. Steps keep it, but for rounding.
    for (const row of this.rows) row.dual /= sum;
  }

  private meanOffset(): number {
    return this.rows.reduce((sum, { curvature, offset }) => sum + curvature * offset, 0) / this.totalCurvature;
  }
}

function addRow(quality: QualityRecord, value: number, slack: number): void {
  const residual = Math.abs(value + slack);
  quality.violation += residual;
  quality.worstViolation = Math.max(quality.worstViolation, residual);
  quality.logSlack += DCC_WEIGHT * Math.log(slack);
}
