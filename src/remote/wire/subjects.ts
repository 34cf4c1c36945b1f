// Everything that concerns a region lies below aladin.SYSTEM.REGION, so that a server can give each operator its own.
import { digestOf } from "./codec.js";

/** A server closes the connection of a client whose subjects are very long. */
const LONGEST_TOKEN = 200;
const OWN_TOKEN = /^[\w-]{1,64}$/;

/** Where one transmission of a request, or the answer to it, belongs. */
export interface Address {
  /** The region's name as a token. */
  region: string;
  solve: string;
  ticket: string;
}

/** A name as one token of a subject. Dots, spaces, wildcards and all else but [A-Za-z0-9_-] become %XX. */
export function tokenOf(name: string): string {
  const hex = (byte: number): string => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  const token = name.replace(/[^\w-]+/g, (run) => Array.from(new TextEncoder().encode(run), hex).join("")) || "%";
  return token.length > LONGEST_TOKEN ? `~${digestOf(name)}` : token;
}

/** The subjects of one system. A field of an address may be `*` in a subscription. */
export class Subjects {
  private readonly root: string;

  constructor(system: string) {
    this.root = `aladin.${tokenOf(system)}`;
  }

  request({ region, solve, ticket }: Address): string {
    return `${this.root}.${region}.request.${solve}.${ticket}`;
  }

  reply({ region, solve, ticket }: Address): string {
    return `${this.root}.${region}.reply.${solve}.${ticket}`;
  }

  /** Where a starting agent asks whether a region is taken, and where it hears that it is. */
  claim(region: string): { question: string; answer: string } {
    return { question: `${this.root}.${region}.claim`, answer: `${this.root}.${region}.taken` };
  }
}

/** Of a request or a reply. There is none if the sender's own tokens are unfit to publish an answer under. */
export function addressOf(subject: string): Address | undefined {
  const [, , region, , solve, ticket] = subject.split(".");
  return OWN_TOKEN.test(solve) && OWN_TOKEN.test(ticket) ? { region, solve, ticket } : undefined;
}
