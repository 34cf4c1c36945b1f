import { NODE_SIZE } from "../../kernel/block-matrix.js";
import { SLOT } from "../../kernel/program.js";
import { TERMINAL_SLOTS, type Terminal } from "../../region/boundary.js";
import { type ConsensusRow, isVoltageRow } from "./consensus.js";
import type { Layout } from "./layout.js";

/** Holds one angle of each meshed group of regions. Any positive value gives the same step. */
const ANCHOR_STIFFNESS = 100;
/** From a primal unknown of a node to the multiplier that it shares a 2×2 pivot with. */
const TO_MULTIPLIER = 2;

/**
 * Where one snapshot's unknowns lie in the boundary system. Each primal unknown shares a node with an equation that it
 * enters, so that the nodes are regular in any order:
 *
 *   an own bus    (θ, v, λp, λq)                   a feeder's root   (u, ·, λ of u, ·)
 *   a copy        (θ, v, λ of θ, λ of v)           its inflow        (p, q, the root's λp and λq)
 *   a port's outflow   (p, q, λ of p, λ of q)
 */
export class Placement {
  nodes = 0;
  /** For each region: its boundary's unknowns, and the one that each shared quantity is, or is the square of. */
  readonly unknowns: number[][] = [];
  readonly shared: number[][] = [];
  /** For each consensus row. */
  readonly multipliers: number[];
  /** The entries that never change: their rows and columns, and their values. */
  readonly constantPairs: number[] = [];
  readonly constants: number[] = [];
  /** A terminal's unknown for each slot of a bus. */
  private readonly slots = new Map<Terminal, number[]>();

  constructor(layout: Layout, rows: ConsensusRow[]) {
    for (const { boundary } of layout.regions) {
      const unknowns: number[] = [];
      for (const terminal of boundary.terminals) {
        const slots = this.placeTerminal(terminal);
        for (const slot of TERMINAL_SLOTS[terminal.kind]) unknowns.push(slots[slot]);
      }
      let outflow = 0;
      const shared = boundary.shared.map(({ quantity, terminal }) => {
        const slots = this.slotsOf(terminal);
        if (quantity === "angle") return slots[SLOT.angle];
        if (quantity === "magnitude" || quantity === "square") return slots[SLOT.magnitude];
        const balance = slots[quantity.startsWith("active") ? SLOT.active : SLOT.reactive];
        if (terminal.kind !== "root") outflow = quantity === "activeOutflow" ? this.addNode() : outflow + 1;
        const flow = terminal.kind === "root" ? balance - TO_MULTIPLIER : outflow;
        this.addConstant(flow, balance, terminal.kind === "root" ? -1 : 1);
        unknowns.push(flow);
        return flow;
      });
      this.unknowns.push(unknowns);
      this.shared.push(shared);
    }
    this.multipliers = rows.map((row) => {
      const { region, shared } = isVoltageRow(row) || row.kind === "square" ? row.copy : row.owner;
      return this.shared[region][shared] + TO_MULTIPLIER;
    });
    this.anchorMeshes(layout);
  }

  private placeTerminal(terminal: Terminal): number[] {
    const first = this.addNode();
    let slots = [first, first + 1, first + 2, first + 3];
    if (terminal.kind === "root") {
      const inflow = this.addNode();
      slots = [-1, first, inflow + SLOT.active, inflow + SLOT.reactive];
      this.addConstant(first + 1, first + 1, 1);
      this.addConstant(first + 3, first + 3, -1);
    }
    this.slots.set(terminal, slots);
    return slots;
  }

  private anchorMeshes(layout: Layout): void {
    const { labels } = layout.groupIslands(layout.meshTies);
    const anchorOfGroup = new Map<number, number>();
    for (const { from } of layout.meshTies) {
      const { own } = layout.regions[from.region].boundary.places[from.place];
      if (own) anchorOfGroup.set(labels[layout.islandAt(from)], this.slotsOf(own)[SLOT.angle]);
    }
    for (const anchor of anchorOfGroup.values()) this.addConstant(anchor, anchor, ANCHOR_STIFFNESS);
  }

  private slotsOf(terminal: Terminal): number[] {
    return this.slots.get(terminal) ?? [];
  }

  private addNode(): number {
    return NODE_SIZE * this.nodes++;
  }

  private addConstant(row: number, column: number, value: number): void {
    this.constantPairs.push(row, column);
    this.constants.push(value);
  }
}
