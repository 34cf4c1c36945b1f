export { allocate, arenaMark, arenaRelease, outOfMemory } from "./arena";
export {
  findEmptyRange,
  findEqual,
  findOutside,
  gatherColumn,
  labelComponents,
  listSmall,
  resolvePlaceholders,
} from "./columns";
export {
  correctBoundary,
  factorBoundary,
  listEdges,
  locateEntries,
  placeShape,
  revertBoundary,
  setCorrector,
  solveBoundary,
} from "./coordinator/boundary-system";
export { advanceMultipliers, computePrices, sumDirections, sumStates, sumTrials } from "./coordinator/consensus";
export { setIntercepted } from "./dispatch";
export { createCircuit } from "./flow/circuit";
export {
  addCovariances,
  assembleCurvature,
  assembleVariances,
  collectCovariances,
  completeMoments,
  createMoments,
} from "./flow/moments";
export {
  assembleJacobian,
  assembleLinearStart,
  beginFlowStep,
  evaluateCircuit,
  measureLines,
  takeFlowStep,
} from "./flow/newton";
export { observeAlone, performAlone, refresh } from "./ipm/alone";
export { followCentralPath } from "./ipm/central-path";
export { beginDirection, continueDirection, lowerBarrier } from "./ipm/direction";
export { filterAccepts, resetFilter } from "./ipm/filter";
export { beginSearch, continueSearch, longestStep, merit } from "./ipm/line-search";
export { barrierError, createNewton } from "./ipm/newton";
export { recenter } from "./kkt/active-set";
export { assemble } from "./kkt/assemble";
export { measureIterate, measureOptimality, takeStep, tryStep } from "./kkt/iterate";
export {
  centeringRightSide,
  condenseRightSide,
  correctionRightSide,
  expandStep,
  newtonRightSide,
  refinementRightSide,
  revertStep,
} from "./kkt/step";
export { factorColumns, formSchurComplement } from "./linalg/factor";
export { invertColumns } from "./linalg/inverse";
export { clearMatrix, createMatrix, entryIndex, gather, indexTriangle, scatterAdd } from "./linalg/matrix";
export { collectInertia, factorTask, scheduleFactorization } from "./linalg/parallel";
export { analyzePattern, buildGraph, findBlock } from "./linalg/pattern";
export { substituteBackward, substituteForward } from "./linalg/solve";
export { squaredConicResidual } from "./model/branch-flow";
export { closeCones, minConePrice, openCones } from "./model/cones";
export { linearize, repriceShared } from "./model/evaluate";
export { listBindingRows, readVoltages, restoreUnits, tabulateBranches, tabulateBuses } from "./model/readout";
export { createModel, finishModel } from "./model/setup/create";
export { createGrid, findLimits, weighBuses } from "./model/setup/grid";
export {
  addBounds,
  addConstant,
  addInjection,
  addShared,
  addSquares,
  addTerm,
  pin,
  setHigherCost,
  setStart,
} from "./model/setup/parts";
export { addCones, addElasticBalances, addSnapshot, anchorAngle } from "./model/setup/snapshot";
export {
  assembleIdleVoltages,
  centerOnTargets,
  moveInsideBounds,
  moveToIdleVoltages,
  startSlacks,
} from "./model/start";
export { restoreIterate, saveIterate } from "./model/workspace";
export { graphOfEdges } from "./partition/graph";
export { partition } from "./partition/partition";
export { createRegion } from "./region/create";
export { imposeCones } from "./region/local-solve";
export { serveRegions } from "./region/serve";
