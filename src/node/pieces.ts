/** Text that may be too long to hold at once. */
export type Text = string | Iterable<string>;

const BATCH_LENGTH = 1 << 20;

/** Joins short pieces, since each write has a cost of its own. */
export function* batchesOf(text: Text): Generator<string> {
  let batch = "";
  for (const piece of typeof text === "string" ? [text] : text) {
    batch += piece;
    if (batch.length < BATCH_LENGTH) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}
