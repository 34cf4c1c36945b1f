import { DAY, HOUR } from "./timestamps.js";

/** The Sundays on which clocks change, as [month, which Sunday of it], where -1 is the last. */
const FORWARD = [
  [3, -1],
  [3, 2],
  [10, 1],
  [9, -1],
];
const BACK = [
  [10, -1],
  [11, 1],
  [4, 1],
];

/** Whether clocks in Europe, North America, Australia or New Zealand jump by `change` when they reach `time`. */
function clocksChange(time: number, change: number): boolean {
  const date = new Date(time);
  const hour = (time % DAY) / HOUR;
  if (date.getUTCDay() !== 0 || !(change > 0 ? [1, 2, 3] : [2, 3, 4]).includes(hour)) return false;
  const isLast = new Date(time + 7 * DAY).getUTCMonth() !== date.getUTCMonth();
  return (change > 0 ? FORWARD : BACK).some(
    ([month, which]) =>
      month === date.getUTCMonth() + 1 && (which < 0 ? isLast : which === Math.ceil(date.getUTCDate() / 7)),
  );
}

/** For local times in order: how far each one's clock has been put forward since the first. */
export function daylightSavingShifts(local: number[]): number[] {
  let [shift, lastChange] = [0, Number.NEGATIVE_INFINITY];
  return local.map((time, k) => {
    const step = k > 1 ? local[k - 1] - local[k - 2] : local[k + 1] - time;
    const due = local[k - 1] + step;
    const change = time - due;
    if (step > 0 && step <= HOUR && Math.abs(change) === HOUR && due - lastChange > DAY && clocksChange(due, change)) {
      shift += change;
      lastChange = due;
    }
    return shift;
  });
}
