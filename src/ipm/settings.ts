// Every constant that steers an iteration, for costs scaled so that prices are near 1. The core imports this file too,
// so it holds plain numbers only, and a real one is written with a point or an exponent.

// ---- Termination

export const DEFAULT_TOLERANCE = 1e-6;
/** What `optimal` promises, per unit. */
export const PROMISED_FEASIBILITY = 1e-5;
/** Keeps that promise, whatever the tolerance, at a bus with many ties. */
export const MAX_PRIMAL_TOLERANCE = 1e-6;
/** The tolerance bounds the gradient of the Lagrangian. These are the shares of it for feasibility and for the gap. */
export const PRIMAL_TOLERANCE_SHARE = 0.1;
export const GAP_TOLERANCE_SHARE = 0.01;
/** The barrier ends at this share of the tolerance, where the gap is met with room to spare. */
export const FINAL_BARRIER_SHARE = 1e-3;
/** A problem on the very edge of feasibility gets no closer than this multiple of the tolerance... */
export const ACCEPTABLE_FACTOR = 5.0;
/** ...so after this many steps within it, the point is accepted with reduced accuracy. */
export const MAX_ACCEPTABLE_STEPS = 15;
/** The steps that may be spent on leaving a saddle which meets the tolerance. */
export const MAX_SADDLE_STEPS = 50;

/** Limits that were left out are checked each time the gap has fallen by this factor, while they are cheap to add. */
export const OMISSION_CHECK_FACTOR = 5.0;

// ---- Stalls

/** A descent has stalled if the violation has not halved in so many steps, whose lengths add up to less than this. */
export const WARM_STALL_STEPS = 4;
export const WARM_STALL_DISTANCE = 0.4;
export const STALL_STEPS = 10;
export const STALL_DISTANCE = 0.5;
/** The same where nothing else is left to try. */
export const LAST_STALL_STEPS = 30;
export const LAST_STALL_DISTANCE = 0.1;
/** Short steps are no stall while their later half makes up this share of them: a hard start takes off that way. */
export const TAKEOFF_SHARE = 0.7;
/** Prices beyond these are the mark of an infeasible problem. */
export const STALL_PRICE = 1e4;
export const LAST_STALL_PRICE = 1e12;
/** A descent wanders if it goes on for so many steps after it came within this multiple of its final barrier. */
export const MAX_LATE_STEPS = 100;
export const LATE_BARRIER_FACTOR = 10.0;
/** An error that has changed by less than this factor has not moved. */
export const STANDSTILL = 0.999;

// ---- Restoration

/** The elastic problem has local minima too, so an excess below this is confirmed from a second barrier, like a stall. */
export const DOUBTFUL_EXCESS = 0.01;
export const SECOND_ELASTIC_BARRIER = 0.1;
/** The elastic problem is flat around its optimum, and a few digits of the violations are enough. */
export const ELASTIC_TOLERANCE = 1e-4;
/**
 * With power to spare it is concave too, since losses pay, and it creeps for hundreds of steps. So it also ends once a
 * total excess above DOUBTFUL_EXCESS has stayed within this share for so many steps, and is known to that share.
 */
export const SETTLED_EXCESS_SHARE = 0.01;
export const SETTLED_EXCESS_STEPS = 10;
/** Likewise, it leaves a held barrier once the excess has stayed within this share of what that barrier adds to it. */
export const SETTLED_GAP_SHARE = 0.3;
/** A feasible point lies near many limits, so the true problem resumes from a small barrier. */
export const RESTORED_BARRIER = 0.01;

// ---- The barrier

export const COLD_BARRIER = 1.0;
/** Early steps that jam against limits can end in a basin without a solution. A larger barrier keeps them clear. */
export const SECOND_COLD_BARRIER = 10.0;
/** Small enough to keep an earlier optimum's active set, large enough to let it change. */
export const WARM_BARRIER = 3e-5;
/** A barrier's problem is solved once its error is within this multiple of the barrier. */
export const CENTRALITY = 10.0;
/** The monotone rule lowers the barrier to this share or to this power, whichever is less. */
export const BARRIER_DECREASE = 0.1;
export const BARRIER_POWER = 1.2;
/** Mehrotra's corrector is dropped if it shortens the predictor's step to less than this share. */
export const MIN_CORRECTOR_GAIN = 0.5;
/** A step gets a centrality corrector for so many flops per node that a factorization takes, up to a limit... */
export const FLOPS_PER_CENTERING = 1400;
export const MAX_CENTERINGS = 3;
/** ...unless it is this long. Each aims at a multiple of the length plus a stride, and is dropped without this gain. */
export const CENTERED_LENGTH = 0.8;
export const CENTERING_FACTOR = 1.5;
export const CENTERING_STRIDE = 0.1;
export const MIN_CENTERING_GAIN = 1.01;
/** The error must fall below its worst of so many steps, or the barrier is held... */
export const GUARD_MEMORY = 6;
/** ...at this share of the average product... */
export const HELD_BARRIER_SHARE = 0.8;
/** ...but at this share of the error at least, up to a limit: a barrier far below it jams the steps against limits. */
export const LIFTED_BARRIER_SHARE = 1e-5;
export const MAX_LIFTED_BARRIER = 1e-3;
/** A held barrier's problem need not be solved more exactly than this multiple of the final barrier. */
export const RELEASE_FACTOR = 1e4;

// ---- Inertia correction (Wächter and Biegler 2006, section 3.1)

export const FIRST_SHIFT = 1e-4;
export const MIN_SHIFT = 1e-12;
/** A matrix's first shift follows the last one's only so far: a larger one would hide the problem. */
export const MAX_FIRST_SHIFT = 1.0;
export const MAX_SHIFT = 1e20;
export const SHIFT_DECREASE = 3.0;
export const SHIFT_INCREASE = 8.0;
export const FIRST_SHIFT_INCREASE = 100.0;
export const DUAL_SHIFT = 1e-10;
export const DUAL_SHIFT_INCREASE = 4.0;
/** Once only feasibility is missing. Undamped steps slide along flat valleys and lose it again. */
export const DAMPING_SHIFT = 1e-3;
/** Keeps the pivot of an injection without cost or bounds away from zero. */
export const MIN_INJECTION_CURVATURE = 1e-10;
/** The inverse pivot of an injection in several equations cancels between them, and leaves its rounding error behind. */
export const MIN_COUPLED_CURVATURE = 1e-8;

// ---- Iterative refinement

/** Rounding shows in the steps only from this barrier down... */
export const REFINED_BARRIER = 1e-4;
/** ...or from this one, in a local solve, whose tolerance follows its barrier. */
export const LOCAL_REFINED_BARRIER = 1e-7;
/** A step is refined to this share of the iterate's error, but not beyond what rounding allows. */
export const REFINEMENT_SHARE = 1e-3;
export const MIN_RESIDUAL = 1e-9;
export const MAX_REFINEMENTS = 4;
/**
 * A coupled step is not refined, as that would cost round trips. So an active rating on a branch of tiny impedance may
 * add only this much curvature: the rounding error of more would swamp the Hessian.
 */
export const MAX_COUPLED_CURVATURE = 1e15;
/** A wrong inertia may come from that error, so a retry has less. With so little, such a rating is slow to be met. */
export const MAX_RETRIED_CURVATURE = 1e12;

// ---- The line search (Wächter and Biegler 2006, section 2.3)

export const MIN_FRACTION_TO_BOUNDARY = 0.99;
export const VIOLATION_MARGIN = 1e-5;
export const MERIT_MARGIN = 1e-8;
export const ARMIJO_SHARE = 1e-8;
export const SLOPE_POWER = 2.3;
export const VIOLATION_POWER = 1.1;
/** As multiples of the violation at the start: the most that is accepted, and that below which descent matters. */
export const MAX_VIOLATION_FACTOR = 1e4;
export const SMALL_VIOLATION_FACTOR = 1e-4;
/** Smaller shares of the merit do not show in the answer, and must not block the last steps to it. */
export const MERIT_NOISE = 1e-9;
export const MAX_TRIALS = 12;
/** The filter may close in around the iterate. This share of the step, taken without it, usually gets out. */
export const ESCAPE_LENGTH = 0.0625;
/** In a curved valley the search can creep for hundreds of steps. After a few, the full step is taken on trust. */
export const CREEPING_REJECTIONS = 3;
export const MAX_CREEPING_STEPS = 2;
/** A violation below this is not worth a second-order correction. */
export const MIN_CORRECTED_VIOLATION = 1e-9;
/** A correction is dropped if it changes the step's length by less than the first factor. The second makes it a gain. */
export const MIN_CORRECTED_LENGTH = 0.9;
export const GAINED_LENGTH = 1.1;
/** A multiplier stays within this factor of barrier·weight / s. */
export const DUAL_SPREAD = 1e10;
/** A slack takes its inequality's true margin while that is at least this share of it. */
export const MARGIN_SHARE = 0.5;

// ---- Local solves

/** So many steps in a row this short mean that the problem has no solution nearby. */
export const SHORT_STEP = 1e-3;
export const MAX_SHORT_STEPS = 4;
/** A smoothed local solve that needs more steps costs more than the round that it might save. */
export const MAX_SMOOTHED_STEPS = 12;
/** Where a method has nothing else to try. */
export const MAX_EXACT_STEPS = 150;
/** An active-set round's local solves stop here, where a barrier no longer shows in the answer. */
export const VANISHING_BARRIER = 1e-13;
/** The last local solves end at this share of the answer's tolerance. */
export const LOCAL_TOLERANCE_SHARE = 0.033;
/** After a full step across limits, a local solve starts from the square of the crossing, but from this at most. */
export const MAX_REENTRY_BARRIER = 1e-2;
/** Below this price of a branch's losses, its cone (29) may not close. */
export const MIN_CONE_PRICE = 0.01;
/** An active-set step takes a limit as an equation if its multiplier is this many times its slack. */
export const CLEARLY_ACTIVE = 10.0;
/** In the coupled QP the coordinator moves the shared flows, so the region's own system holds them still. 2¹⁰⁰ */
export const FROZEN = 1.2676506002282294e30;

// ---- The phases of ALADIN

/** The defaults of ρ, μ, Σ, ζ and ξ. */
export const RHO = 2.0;
export const MU = 1e10;
export const SIGMA = 1.0;
export const ZETA = 10.0;
export const XI = 10.0;
/** Local solves from a cold start need no more smoothing than this. */
export const BOLD_BARRIER = 0.01;
/** A bold start is abandoned if, in its first rounds, a local solve fails or a step is shorter than this. */
export const PROBATION_ROUNDS = 3;
export const HOPELESS_LENGTH = 0.1;
/** Local solves go on after a coupled step at least this long. After a shorter one, z and λ are too poor for them. */
export const TRUSTED_LENGTH = 0.4;
/** After local solves, a correction repays its time on any step shorter than this. */
export const WANTED_LENGTH = 0.5;
/** Local solves are undone, and given up, if the coupled step that follows them is this short. */
export const HARMFUL_LENGTH = 0.15;
/** Local solves resume if a step this long gains less than this share of the feasibility that its linearization promised. */
export const CURVED_LENGTH = 0.9;
export const CURVED_GAIN = 0.5;

// ---- Rounds with a deadline, which have no line search

/** A region may miss so many rounds in a row. With more, it has so far to catch up that the solve takes longer. */
export const MAX_STALE_ROUNDS = 2;
/** Below this barrier, local solves follow only a step of TRUSTED_LENGTH. Poor prices would throw a region far off. */
export const SAFE_BARRIER = 5e-4;
/** They are undone, and given up, if they raise the violation by this factor all the same. */
export const HARMFUL_RISE = 10.0;
/** After a shorter step, a region skips its local solve, and the barrier stays... */
export const JAMMED_LENGTH = 0.3;
/** ...and after one shorter than this, the waiting method takes over. */
export const FUTILE_LENGTH = 1e-3;
/** Progress is an error this far below the least so far. */
export const PROGRESS = 0.9;
/** After so many rounds without progress, rounds wait for all; and then the waiting method takes over. */
export const IMPATIENT_ROUNDS = 4;
export const FUTILE_ROUNDS = 8;

// ---- ADMM

/** The first penalties: ρ on power and on u, and ρ·σ times the squared admittance on a shared angle or magnitude. */
export const ADMM_RHO = 1.0;
export const ADMM_SIGMA = 0.1;
/** A local solve resumes from the square of the last residual, but not above this. DCC's resume from it too. */
export const MAX_RESUMED_BARRIER = 1e-3;
/** A penalty moves by this factor when one residual exceeds the other so many times. */
export const ADMM_PENALTY_FACTOR = 2.0;
export const ADMM_IMBALANCE = 5.0;
/** So many moves at most, after which the penalty is fixed, as the proof of convergence needs. */
export const ADMM_MAX_MOVES = 50;
/** One quantity's residuals swing through zero, so they are compared over so many rounds. */
export const ADMM_BALANCED_ROUNDS = 5;

// ---- DCC

/** The L1 penalty per unit of mismatch. It rises while it is too low to be exact... */
export const DCC_FIRST_PENALTY = 3.0;
export const DCC_MAX_PENALTY = 1e4;
export const DCC_PENALTY_FACTOR = 4.0;
/** ...which it is if a price of the hub's reaches this share of it, unless the bounds are still this far apart. */
export const DCC_BINDING_SHARE = 0.99;
export const DCC_FAR_APART = 1e-3;
/** Prices settle like the root of the gap between the bounds, so they are held to this multiple of the tolerance. */
export const DCC_PRICE_FACTOR = 100.0;
/** Bounds that have met get so many rounds to come ten times closer. If they do not, rounding is what parts them. */
export const DCC_PATIENCE = 10;
/** The barrier's share of a cost is noise in the tangent planes, so it is held below that of the other methods. */
export const DCC_BARRIER = 1e-11;
/** For the residuals of a subproblem. The hub's steep models leave it a digit less. */
export const DCC_FEEDER_TOLERANCE = 1e-8;
export const DCC_HUB_TOLERANCE = 1e-7;
/** Keeps the flows' stiffness invertible where their cost is one plane. It alters steps, not the solution. */
export const DCC_MIN_STIFFNESS = 1e-6;
export const DCC_MIN_STIFFNESS_SHARE = 1e-13;
/** At a kink of the cost the curvature has no bound. Beyond this, rounding in the exchange swamps the model's slope. */
export const DCC_MAX_CURVATURE = 1e8;
/** Each piece's share of the barrier: between that of a feeder's limits and a grid's. */
export const DCC_WEIGHT = 0.1;
export const DCC_CENTERING_STEPS = 50;
