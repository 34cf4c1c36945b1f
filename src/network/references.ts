import type { Islands } from "../grid/islands.js";
import { enumerate } from "../grid/messages.js";
import type { Network } from "../grid/network.js";

/** For a lone case. In a system every region brings a reference bus of its own. */
export function warnOfSecondReferences({ buses, warnings }: Network, { ofBus }: Islands, file: string): void {
  const { reference, number } = buses;
  const referenced = new Set<number>();
  const later: number[] = [];
  for (let bus = reference.indexOf(1); bus >= 0; bus = reference.indexOf(1, bus + 1)) {
    if (referenced.has(ofBus[bus])) later.push(number[bus]);
    referenced.add(ofBus[bus]);
  }
  if (later.length === 0) return;
  warnings.push(
    `${file}: an island has more than one reference bus, and only its first counts; the angle of ` +
      `${enumerate("bus", "buses", later)} is free here, whereas MATPOWER holds it at the file's value`,
  );
}
