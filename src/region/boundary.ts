import type { Tie } from "../grid/network.js";
import type { SharedQuantity } from "../model/formulation.js";
import type { RegionTie } from "./region.js";

/** A bus in the condensed model. An own bus has four unknowns there, a copy two, and a feeder's root three. */
export interface Terminal {
  kind: "own" | "copy" | "root";
  region: number;
  /** Its number in that region's file. */
  bus: number;
  /** The position of its angle among the shared quantities, with its magnitude next; -1 if it is on no mesh tie. */
  firstShared: number;
}

/** Which of a bus node's four unknowns each kind of terminal has. */
export const TERMINAL_SLOTS = { own: [0, 1, 2, 3], copy: [0, 1], root: [1, 2, 3] } as const;

/** One tie's place in a boundary. */
export interface TiePlace {
  /** The terminals at the own end, but for a feed, and at the far end, but for a port. */
  own?: Terminal;
  far?: Terminal;
  /** For a feed or a port: the position of u among the shared quantities, with p and q next. */
  firstShared: number;
}

/** What is shared at a terminal. */
export interface SharedEntry {
  quantity: SharedQuantity["quantity"];
  terminal: Terminal;
}

/**
 * The layout of a region's messages for one snapshot. It follows from the ties alone, so both sides derive it.
 * The unknowns of the condensed model are the terminals', and then the shared flows.
 */
export class Boundary {
  readonly terminals: Terminal[] = [];
  readonly shared: SharedEntry[] = [];
  /** The positions of the flows among the shared quantities. */
  readonly flows: number[] = [];
  readonly places: TiePlace[];
  unknowns = 0;
  private readonly known = new Map<string, Terminal>();

  constructor(readonly ties: RegionTie[]) {
    this.places = ties.map(({ tie, end, role }) => {
      const own = tie[end];
      const far = tie[end === "from" ? "to" : "from"];
      if (role === "mesh")
        return { own: this.shareVoltage("own", own), far: this.shareVoltage("copy", far), firstShared: -1 };
      const terminal = role === "port" ? this.terminal("own", own) : this.terminal("root", far);
      const firstShared = this.shareExchange(terminal, role === "port" ? "Outflow" : "Inflow");
      return role === "port" ? { own: terminal, firstShared } : { far: terminal, firstShared };
    });
  }

  private terminal(kind: Terminal["kind"], { region, bus }: Tie["from"]): Terminal {
    const key = `${region} ${bus}`;
    const known = this.known.get(key);
    if (known) return known;
    const terminal = { kind, region, bus, firstShared: -1 };
    this.known.set(key, terminal);
    this.terminals.push(terminal);
    this.unknowns += TERMINAL_SLOTS[kind].length;
    return terminal;
  }

  private shareVoltage(kind: Terminal["kind"], end: Tie["from"]): Terminal {
    const terminal = this.terminal(kind, end);
    if (terminal.firstShared >= 0) return terminal;
    terminal.firstShared = this.shared.length;
    this.shared.push({ quantity: "angle", terminal }, { quantity: "magnitude", terminal });
    return terminal;
  }

  private shareExchange(terminal: Terminal, flow: "Inflow" | "Outflow"): number {
    const first = this.shared.length;
    this.shared.push(
      { quantity: "square", terminal },
      { quantity: `active${flow}`, terminal },
      { quantity: `reactive${flow}`, terminal },
    );
    this.flows.push(first + 1, first + 2);
    this.unknowns += 2;
    return first;
  }
}
