import { DCC_PATIENCE } from "../../ipm/settings.js";

/** DCC's stopping test. Each time that the bounds meet and the method goes on, they must come ten times closer. */
export class BoundsTest {
  private wanted: number;
  private roundsLeft = Infinity;
  /** Whether the last meeting was the best that can be had. */
  exhausted = false;

  /** The gap is relative to the cost. */
  constructor(private readonly tolerance: number) {
    this.wanted = tolerance;
  }

  /** Call it once a round. */
  meet(gap: number): boolean {
    this.roundsLeft--;
    if (gap > this.wanted && (this.roundsLeft > 0 || gap > this.tolerance)) return false;
    this.exhausted = gap > this.wanted || gap < Number.EPSILON;
    this.wanted = gap / 10;
    this.roundsLeft = DCC_PATIENCE;
    return true;
  }
}
