import { readFileSync } from "node:fs";
import { NODE_SIZE } from "../../src/kernel/block-matrix.js";
import { FLOPS, sweepFlops } from "../../src/kernel/flops.js";
import { orderGraph } from "../../src/kernel/ordering.js";
import { loadedSuiteSparse } from "../../src/kernel/suitesparse.js";
import { suiteSparseFactorizer } from "../../src/kernel/suitesparse-factorizer.js";
import { load, type Source } from "../cases.js";
import { KktSystem, LDL, type LdlOutcome } from "../kkt.js";
import { buildHarness, missingNotice, runHarness } from "../native.js";
import type { Findings, Row, Target } from "../report.js";
import { fastestCall } from "../timing.js";

interface Timing {
  seconds: number;
  flops?: number;
}

const BLOCK = "factorization, block LDLᵀ";
const NATIVE = "factorization, LDL native";
const SPIN = { passes: 20_000, flopsPerPass: 24 };

export async function measureKernels(sources: Source[]): Promise<Findings> {
  const ldl = buildHarness(LDL);
  const peak = await peakFlopsPerSecond();
  const rows: Row[] = [{ case: "any", kernel: "f64x2 peak", ms: undefined, "GFLOP/s": peak / 1e9, "% of peak": 100 }];
  const targets: Target[] = [];
  for (const source of sources) {
    const system = await KktSystem.capture(await load(source));
    const timings = timeKernels(system, ldl);
    system.workspace.dispose();
    for (const [kernel, { seconds, flops }] of timings) {
      const rate = flops && flops / seconds;
      rows.push({
        case: source.name,
        kernel,
        ms: 1e3 * seconds,
        "GFLOP/s": rate && rate / 1e9,
        "% of peak": rate && (100 * rate) / peak,
      });
    }
    const [block, native] = [timings.get(BLOCK), timings.get(NATIVE)];
    if (!block || !native) continue;
    targets.push({
      name: "native LDL's time / the block LDLᵀ's",
      on: source.name,
      value: native.seconds / block.seconds,
      bound: { least: 2 },
    });
  }
  return { tables: [{ title: "Kernels", rows }], targets, notices: ldl ? [] : [missingNotice(LDL)] };
}

function timeKernels(system: KktSystem, ldl: string | undefined): Map<string, Timing> {
  const { matrix, model, graph, order } = system;
  const { core, pattern, nodes } = matrix;
  const { kernels } = core;
  const timings = new Map<string, Timing>();
  const starts = core.intsAt(graph.starts, nodes + 1).slice();
  const neighbours = core.intsAt(graph.neighbours, starts[nodes]).slice();
  timings.set("ordering", {
    seconds: fastestCall(() => orderGraph({ count: nodes, starts, neighbours }, new Int32Array())),
  });
  const mark = core.bytesInUse;
  const analysis = fastestCall(() => {
    core.allocating(() => kernels.analyzePattern(graph.address, order));
    kernels.arenaRelease(mark);
  });
  timings.set("symbolic analysis", { seconds: analysis });
  const derivatives = fastestCall(() => kernels.linearize(model.address));
  timings.set("Jacobian and Hessian", { seconds: derivatives, flops: FLOPS.linearize?.(core, model.address, 0) });
  const assembly = fastestCall(() => system.assemble());
  timings.set("assembly", { seconds: assembly, flops: FLOPS.assemble?.(core, model.address, 0) });

  // Factoring overwrites the matrix, so each call assembles it anew, and that time is taken off.
  const timeFactor = (factor: (count: number) => void): Timing => {
    const both = fastestCall(() => {
      system.assemble();
      factor(nodes);
    });
    return { seconds: both - assembly, flops: pattern.flops };
  };
  timings.set(
    BLOCK,
    timeFactor(() => matrix.factor()),
  );
  const vector = core.allocate(Float64Array.BYTES_PER_ELEMENT * NODE_SIZE * nodes);
  const solution = fastestCall(() => {
    core.realsAt(vector, NODE_SIZE * nodes).fill(1);
    matrix.solve(vector);
  });
  timings.set("solve", { seconds: solution, flops: 2 * sweepFlops(pattern, nodes) });
  if (loadedSuiteSparse())
    timings.set("factorization, LDL in WebAssembly with conversions", timeFactor(suiteSparseFactorizer(matrix).factor));
  const native = ldl ? runHarness<LdlOutcome[]>(ldl, system.formatForLdl()).filter(({ complete }) => complete) : [];
  if (native.length > 0) timings.set(NATIVE, native.sort((a, b) => a.seconds - b.seconds)[0]);
  return timings;
}

async function peakFlopsPerSecond(): Promise<number> {
  const { compileString } = await import("assemblyscript/asc");
  const source = readFileSync("bench/assembly/peak.ts", "utf8");
  const { binary, error } = await compileString(source, { enable: ["simd"], optimizeLevel: 3, runtime: "stub" });
  if (!binary) throw error;
  const { exports } = await WebAssembly.instantiate(await WebAssembly.compile(binary.slice()));
  const spin = exports.spin as (passes: number, step: number) => number;
  return (SPIN.passes * SPIN.flopsPerPass) / fastestCall(() => spin(SPIN.passes, 1));
}
