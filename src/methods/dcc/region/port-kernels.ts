import type { Kernels } from "../../../generated/core-bindings.js";
import type { Program } from "../../../kernel/program.js";
import type { Port } from "./port.js";

/**
 * The kernels of a program in which the ports' costs replace the terms of (16). Each is followed by the ports' share
 * of the same work, so the core's interior-point method runs on it unchanged.
 */
export function kernelsWithPorts({ core, model, current, tried }: Program, ports: Port[]): Partial<Kernels> {
  const { kernels } = core;
  const envelopes = ports.flatMap((port) => port.envelopes);
  const finishStep = (): void => {
    model.sharedSlope = 0;
    for (const envelope of envelopes) envelope.finishStep(model);
  };
  return {
    linearize(address) {
      for (const port of ports) port.linearize();
      kernels.linearize(address);
    },
    measureIterate(address) {
      kernels.measureIterate(address);
      for (const envelope of envelopes) envelope.addQuality(current);
    },
    measureOptimality(address) {
      kernels.measureOptimality(address);
      current.sharedCost = envelopes.reduce((sum, { level }) => sum + level, 0);
      for (const envelope of envelopes) envelope.addComplementarity(model);
    },
    assemble(address, primalShift, dualShift, maxCurvature) {
      for (const port of ports) port.freezeFlows();
      const negatives = kernels.assemble(address, primalShift, dualShift, maxCurvature);
      for (const port of ports) port.assemble(primalShift);
      return negatives;
    },
    newtonRightSide(address, barrier, corrector) {
      kernels.newtonRightSide(address, barrier, corrector);
      for (const envelope of envelopes) envelope.newtonRightSide(barrier);
    },
    correctionRightSide(address, length, corrector) {
      kernels.correctionRightSide(address, length, corrector);
      for (const envelope of envelopes) envelope.correctionRightSide(length);
    },
    refinementRightSide(address) {
      const undoings = ports.map((port) => port.refinementRightSide());
      const residual = kernels.refinementRightSide(address);
      // Backwards, since two ports may share a bus.
      for (const undo of undoings.reverse()) undo();
      return residual;
    },
    condenseRightSide(address) {
      kernels.condenseRightSide(address);
      for (const port of ports) port.condenseRightSide();
    },
    expandStep(address, addToStep) {
      const flows = ports.map((port) => port.expandStep(addToStep));
      kernels.expandStep(address, addToStep);
      for (const [k, port] of ports.entries()) port.writeFlows(model.step, flows[k]);
      finishStep();
    },
    revertStep(address) {
      kernels.revertStep(address);
      for (const envelope of envelopes) envelope.revertStep();
      finishStep();
    },
    tryStep(address, length) {
      kernels.tryStep(address, length);
      tried.sharedCost = 0;
      for (const port of ports) {
        const exchange = port.exchangeAt(model.trial);
        for (const envelope of port.envelopes) envelope.tryStep(exchange, length, tried);
      }
    },
    takeStep(address, dualLength, barrier) {
      kernels.takeStep(address, dualLength, barrier);
      for (const envelope of envelopes) envelope.takeStep(dualLength);
    },
  };
}
