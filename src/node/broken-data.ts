import { InputError } from "../errors.js";

/** A fault in one region's data. The coordinator learns the region, and the operator the rest. */
export class BrokenData extends InputError {
  constructor(
    readonly region: string,
    fault: InputError,
  ) {
    super(fault.message);
  }
}

/** Finds the region to blame for `error`, which `check` threw for all regions together. */
export async function blame<Region extends { name: string }>(
  error: unknown,
  regions: readonly Region[],
  check: (region: Region) => unknown,
): Promise<unknown> {
  for (const region of error instanceof InputError ? regions : []) {
    try {
      await check(region);
    } catch (fault) {
      if (fault instanceof InputError) return new BrokenData(region.name, fault);
    }
  }
  return error;
}
