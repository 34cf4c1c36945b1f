// One nonlinear program, laid out for the kernels.
//
// Its unknowns are nodes of four (two primal unknowns, then the multipliers of two equations) followed by injections.
// A bus is the node (θ, v, λp, λq) in the bus-injection model and (a, u, λp, λq) in the branch-flow model.
// A device's row is half a node (w, w', λ, λ'): its value w, and the multiplier of its terms − w = 0.
// Its inequalities g(x) + s = 0, s ≥ 0 come in pairs, one per SIMD lane: first `limits`, then `bounds`.
import { Ints, Reals } from "../arrays";
import { Matrix } from "../linalg/matrix";

/** An off-diagonal block of the KKT matrix. `near` is eliminated before `far`. */
@unmanaged
export class Edge {
  near: i32;
  far: i32;
  /** Its place among the factor's blocks. */
  block: i32;
}

/** A branch of the bus-injection model. Line k belongs to edge k. Neighbouring fields form SIMD pairs. */
@unmanaged
export class Line {
  /** The diagonal entries of the branch's admittance matrix. */
  gNear: f64;
  gFar: f64;
  bNear: f64;
  bFar: f64;
  /** The off-diagonal entries, in each end's row. */
  gMutualNear: f64;
  gMutualFar: f64;
  bMutualNear: f64;
  bMutualFar: f64;
  /** 1 / (2·rating) and rating / 2, which give the limit the unit of power. */
  scaleNear: f64;
  scaleFar: f64;
  levelNear: f64;
  levelFar: f64;
  /** θ(near) − θ(far) and v(far) / v(near) when no current flows. */
  idleAngle: f64;
  idleRatio: f64;
  /** Its ratings' place in `limits`, or -1. */
  limit: i32;
  padding: i32;
}

/**
 * A branch of the branch-flow model. Span k owns the node (l, b, λc, λv) and the edges 3k to 3k + 2.
 * The flow into its series impedance z is p + jq = (b − ja)·z / |z|: `a` turns the voltage and `b` lowers it.
 */
@unmanaged
export class Span {
  /** |z|, r / |z| and x / |z|. */
  z: f64;
  resistive: f64;
  reactive: f64;
  /** 1 / tap² at the end that has the tap, otherwise 1. */
  parentTap: f64;
  childTap: f64;
  /** Half the charging susceptance. */
  charging: f64;
  /** Infinity where there is none. */
  rating: f64;
  inner: i32;
  child: i32;
  parent: i32;
  /** Its ratings' place in `limits`, or -1. */
  limit: i32;
}

/** Two inequalities on the primal unknowns of an edge's nodes, with their gradients. */
@unmanaged
export class LimitPair {
  /** The derivatives of both with respect to the near node's first unknown, and so on. */
  nearFirst0: f64;
  nearFirst1: f64;
  nearSecond0: f64;
  nearSecond1: f64;
  farFirst0: f64;
  farFirst1: f64;
  farSecond0: f64;
  farSecond1: f64;
  /** The constant terms of a linear pair. */
  offset0: f64;
  offset1: f64;
  near: i32;
  far: i32;
  block: i32;
  /** Twice its branch's position, plus 1 if lane 0 is the rating at the to end. */
  label: i32;
}

/** A lower and an upper bound on one unknown x, each as sign·x + offset ≤ 0. A missing bound has the sign 0. */
@unmanaged
export class BoundPair {
  lowerSign: f64;
  upperSign: f64;
  lowerOffset: f64;
  upperOffset: f64;
  unknown: i32;
  /** For the bounds of a voltage or of an elastic balance. */
  bus: i32;
}

/** An unknown that enters an equation linearly and has a polynomial cost. Couplings put it into further equations. */
@unmanaged
export class Injection {
  coefficient: f64;
  linearCost: f64;
  quadraticCost: f64;
  /** The unknown that is the equation's multiplier. */
  equation: i32;
  /** The cost's coefficients from the third power up. */
  higherCount: i32;
  higherCost: Reals;
  padding: i32;
}

/** coefficient·unknown in an equation: one entry of the KKT matrix, and its mirror image. */
@unmanaged
export class Term {
  coefficient: f64;
  equation: i32;
  unknown: i32;
  /** Its `entryIndex`. */
  entry: i32;
  padding: i32;
}

/** coefficient·(first² + second²) / v² in an equation, such as a converter's losses. All are unknowns of nodes. */
@unmanaged
export class Squares {
  coefficient: f64;
  equation: i32;
  first: i32;
  second: i32;
  /** A bus's second unknown, or -1 for v = 1. */
  magnitude: i32;
}

/** The terms price·b + weight/2·(b − center)² of (16) for one shared quantity b: an unknown, or its square. */
@unmanaged
export class Shared {
  price: f64;
  weight: f64;
  center: f64;
  /** Their first and second derivatives, as last added to the residual. */
  slope: f64;
  curvature: f64;
  unknown: i32;
  squared: i32;
}

/** What the line search knows of a point. */
@unmanaged
export class Quality {
  /** Generation cost, and the shared quantities' terms. */
  cost: f64;
  sharedCost: f64;
  /** The 1-norm and the largest entry of the constraints' residuals. */
  violation: f64;
  worstViolation: f64;
  /** Σ weight·log s */
  logSlack: f64;
  /** The sum of the amounts by which an elastic model oversteps its limits. */
  stretch: f64;
}

@unmanaged
export class Model {
  /** Every D = z / s is held below 1 / softness, so that rounding cannot swamp the Hessian. */
  softness: f64;
  /** Where the Hessian's diagonal is negative, the primal shift grows by this multiple of that, times itself. */
  concavityWeight: f64;
  /** The cost of overstepping a limit in an elastic model, otherwise 0. */
  penalty: f64;
  /** Multiplies the generation cost. */
  costWeight: f64;
  /** If above 0, the equations' multipliers are kept within this size. */
  maxPrice: f64;

  // Of the iterate, from `measureIterate`.
  dualError: f64;
  multiplierSum: f64;
  /** Σ weight, Σ s·z, and the extremes of s·z / weight. */
  weightSum: f64;
  gap: f64;
  minProduct: f64;
  maxProduct: f64;

  // Of the step, from `expandStep`.
  /** The step lengths at which the first slack and the first multiplier reach zero. */
  maxPrimalLength: f64;
  maxDualLength: f64;
  /** The directional derivatives of the cost, of the shared quantities' terms and of Σ weight·log s. */
  costSlope: f64;
  sharedSlope: f64;
  logSlope: f64;
  /** Σ z·ds, Σ s·dz and Σ ds·dz */
  gapPrimalSlope: f64;
  gapDualSlope: f64;
  gapCurvature: f64;

  current: Quality;
  tried: Quality;
  matrix: Matrix;
  nodes: i32;
  /** 4·nodes + injections, rounded up to an even number. */
  unknowns: i32;
  /** 1 where the second unknown of a bus is the squared magnitude. */
  branchFlow: i32;
  /** 1 while the cones (29) stand in for the equations (5). */
  conesOpen: i32;
  /** 1 where ratings bound the current. */
  currentLimits: i32;

  /** 2 per node: (pd, qd), (gs, −bs), and workspace for (cos θ, sin θ). */
  demand: Reals;
  shunt: Reals;
  phasor: Reals;
  edgeCount: i32;
  edges: Edge;
  lineCount: i32;
  lines: Line;
  spanCount: i32;
  spans: Span;
  injectionCount: i32;
  injections: Injection;
  /** The terms of injections, one injection after the other. */
  couplingCount: i32;
  couplings: Term;
  /** What eliminating those injections takes from an entry: the coefficient over the unknown's pivot. */
  fillCount: i32;
  fills: Term;
  /** The terms of nodes' unknowns. After the linear ones come the derivatives of the squares. */
  termCount: i32;
  linearTermCount: i32;
  terms: Term;
  squaresCount: i32;
  squares: Squares;
  sharedCount: i32;
  shared: Shared;
  /** Unknowns that keep their value. */
  pinnedCount: i32;
  pinned: Ints;
  pinnedForce: Reals;
  /** The ratings come first, then from `firstLinearLimit` on the angle limits. */
  limitCount: i32;
  firstLinearLimit: i32;
  limits: LimitPair;
  boundCount: i32;
  bounds: BoundPair;

  /** The Hessian of the Lagrangian and the Jacobian: the first two columns of each diagonal block, and the edges. */
  nodeBlocks: Reals;
  edgeBlocks: Reals;
  /** Like those blocks, `phasor` and `rowWork`, it lies in memory that models share: see scratch.ts. */
  spareResidual: Reals;

  // One entry per unknown.
  state: Reals;
  /** The gradient of the Lagrangian, whose entries for multipliers are the equations' values. */
  residual: Reals;
  /** The slope and curvature of the injections' costs. The nodes' entries do not exist. */
  costGradient: Reals;
  costCurvature: Reals;
  /** Constant curvature without a force: it holds the pinned unknowns and the angle reference. */
  stiffness: Reals;
  /** What the last factorization added to the diagonal, without and with the bounds. */
  diagonal: Reals;
  boundedDiagonal: Reals;
  /** Of injections only: 1 / pivot. */
  pivot: Reals;
  work: Reals;
  step: Reals;
  spareStep: Reals;
  trial: Reals;
  trialResidual: Reals;

  /** 2·(limits + bounds) */
  rows: i32;
  // One entry per row.
  value: Reals;
  trialValue: Reals;
  /** D, and the right-hand side ρ in dz = D·(∇g·dx + ρ). */
  rowCurvature: Reals;
  rowOffset: Reals;
  rowWork: Reals;

  /** `rows`, or twice that in an elastic model: its second half holds each row's excess and that one's multiplier. */
  slacks: i32;
  // One entry per slack.
  slack: Reals;
  dual: Reals;
  /** Each slack's share of the barrier. */
  weight: Reals;
  /** What the step takes s·z to, or what an addition to the step changes of that. */
  target: Reals;
  slackStep: Reals;
  dualStep: Reals;
  spareSlackStep: Reals;
  spareDualStep: Reals;
  trialSlack: Reals;

  savedState: Reals;
  savedSlack: Reals;
  savedDual: Reals;
}

/** The SIMD pair that starts at a record's field. */
export function fieldPair<T>(owner: T, offset: usize): v128 {
  return v128.load(changetype<usize>(owner) + offset);
}
