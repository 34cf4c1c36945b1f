import { ADMM_BALANCED_ROUNDS, ADMM_IMBALANCE, ADMM_MAX_MOVES, ADMM_PENALTY_FACTOR } from "../../ipm/settings.js";
import type { Rows } from "../../region/script.js";
import type { Consensus } from "../coordinator/consensus.js";

/** A region's version of a shared quantity. */
interface Holder {
  /** Among all regions' shared quantities. */
  position: number;
  /** Its multiplier. Those of one quantity add up to zero. */
  price: number;
}

/** One quantity that several regions must agree on. */
interface Quantity {
  holders: Holder[];
  /** The agreed value z, and the penalty on leaving it. */
  center: number;
  penalty: number;
  /** The power, per unit, that a mismatch of 1 stands for. */
  admittance: number;
  moves: number;
  /** The squared residuals, summed since the penalty was last balanced. */
  squares: { primal: number; dual: number };
}

/** What ADMM's coordinator knows: for each shared quantity an agreed value, a penalty, and each holder's price. */
export class Agreement {
  private readonly quantities: Quantity[];
  private rounds = 0;

  /** Starts flat, at the typical price of active power, with the weights ρΣ of (16) as penalties. */
  constructor(
    private readonly consensus: Consensus,
    rho: number,
    sigma: number,
  ) {
    consensus.resetMultipliers(1);
    const prices = consensus.prices().values;
    const weights = consensus.weights(rho, sigma).values;
    const holder = (position: number): Holder => ({ position, price: prices[position] });
    const byOwner = new Map<number, Quantity>();
    consensus.rows.forEach((row) => {
      const { admittance, kind } = row;
      const [owner, copy] = [consensus.positionOf(row.owner), consensus.positionOf(row.copy)];
      const center = kind === "square" || kind === "magnitude" ? 1 : 0;
      const quantity = byOwner.get(owner) ?? {
        holders: [holder(owner)],
        center,
        penalty: 0,
        admittance: 0,
        moves: 0,
        squares: { primal: 0, dual: 0 },
      };
      quantity.holders.push(holder(copy));
      quantity.penalty = Math.max(quantity.penalty, weights[copy]);
      quantity.admittance = Math.max(quantity.admittance, admittance);
      byOwner.set(owner, quantity);
    });
    this.quantities = [...byOwner.values()];
  }

  /** Lets the penalties move again, for a solve with new data. */
  resume(): void {
    for (const quantity of this.quantities) quantity.moves = 0;
  }

  /** What the regions' subproblems add for their shared quantities. */
  terms(): Record<"prices" | "weights" | "centers", Rows> {
    const { ends } = this.consensus;
    const [prices, weights, centers] = [0, 1, 2].map(() => ({ values: new Float64Array(ends[ends.length - 1]), ends }));
    for (const { holders, center, penalty } of this.quantities) {
      for (const { position, price } of holders) {
        prices.values[position] = price;
        weights.values[position] = penalty;
        centers.values[position] = center;
      }
    }
    return { prices, weights, centers };
  }

  /** Averages the regions' values, moves the prices against what is left, and balances the penalties. */
  update(shared: Float64Array): void {
    for (const quantity of this.quantities) {
      const { holders, center, penalty, admittance } = quantity;
      const values = holders.map(({ position }) => shared[position]);
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      holders.forEach((holder, k) => {
        holder.price += penalty * (values[k] - mean);
      });
      quantity.center = mean;

      // As power and as a price of power, both per unit.
      const { squares } = quantity;
      for (const value of values) squares.primal += (admittance * (value - mean)) ** 2;
      squares.dual += values.length * ((penalty / admittance) * (mean - center)) ** 2;
    }
    if (++this.rounds % ADMM_BALANCED_ROUNDS === 0) this.quantities.forEach(balance);
  }
}

/** Residual balancing: a larger penalty lowers the primal residual and raises the dual one. */
function balance(quantity: Quantity): void {
  const ratio = Math.sqrt(quantity.squares.primal / quantity.squares.dual);
  quantity.squares = { primal: 0, dual: 0 };
  if (quantity.moves >= ADMM_MAX_MOVES || !(ratio > ADMM_IMBALANCE || ratio < 1 / ADMM_IMBALANCE)) return;
  quantity.penalty *= ratio > 1 ? ADMM_PENALTY_FACTOR : 1 / ADMM_PENALTY_FACTOR;
  quantity.moves++;
}
