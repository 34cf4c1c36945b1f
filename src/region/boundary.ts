import type { SharedQuantity } from "../model/formulation.js";
import type { RegionTie } from "./region.js";

/** A bus in the condensed model. An own bus has four unknowns there, a copy two, and a feeder's root three. */
export interface Terminal {
  kind: "own" | "copy" | "root";
  region: number;
  /** Its number in that region's file. */
  bus: number;
  /** The position of its first unknown in the condensed model. */
  firstUnknown: number;
  /** The position of its angle among the shared quantities, with its magnitude next; -1 if it is on no mesh tie. */
  firstShared: number;
}

/** Which of a bus node's four unknowns each kind of terminal has. */
export const TERMINAL_SLOTS = { own: [0, 1, 2, 3], copy: [0, 1], root: [1, 2, 3] } as const;

/** One tie's place in a boundary. */
export interface TiePlace {
  /** The terminals at the own end and at the far end, where there are any. */
  own?: Terminal;
  far?: Terminal;
  /** For a feed or a port: the position of u among the shared quantities, with p and q next. */
  firstShared: number;
}

/** What is shared at a terminal, or else at the own end of a tie. */
export interface SharedEntry {
  quantity: SharedQuantity["quantity"];
  terminal?: Terminal;
  tie: number;
}

/** The layout of a region's messages. It follows from the ties alone, so both sides derive it. */
export class Boundary {
  readonly terminals: Terminal[] = [];
  readonly shared: SharedEntry[] = [];
  readonly places: TiePlace[];
  /** Of the condensed model. */
  unknowns = 0;

  constructor(readonly ties: RegionTie[]) {
    this.places = ties.map(({ tie, end, role }, index) => {
      const own = tie[end];
      const far = tie[end === "from" ? "to" : "from"];
      if (role === "mesh") {
        const place = { own: this.terminal("own", own), far: this.terminal("copy", far), firstShared: -1 };
        this.shareVoltage(place.own, index);
        this.shareVoltage(place.far, index);
        return place;
      }
      const firstShared = this.shared.length;
      const root = role === "feed" ? this.terminal("root", far) : undefined;
      this.shared.push(
        { quantity: "square", terminal: root, tie: index },
        { quantity: root ? "activeInflow" : "activeOutflow", terminal: root, tie: index },
        { quantity: root ? "reactiveInflow" : "reactiveOutflow", terminal: root, tie: index },
      );
      return { own: role === "exposed-port" ? this.terminal("own", own) : undefined, far: root, firstShared };
    });
  }

  private terminal(kind: Terminal["kind"], { region, bus }: { region: number; bus: number }): Terminal {
    const known = this.terminals.find((other) => other.region === region && other.bus === bus);
    if (known) return known;
    const terminal = { kind, region, bus, firstUnknown: this.unknowns, firstShared: -1 };
    this.terminals.push(terminal);
    this.unknowns += TERMINAL_SLOTS[kind].length;
    return terminal;
  }

  private shareVoltage(terminal: Terminal, tie: number): void {
    if (terminal.firstShared >= 0) return;
    terminal.firstShared = this.shared.length;
    this.shared.push({ quantity: "angle", terminal, tie }, { quantity: "magnitude", terminal, tie });
  }
}
