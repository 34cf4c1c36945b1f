/** How many entries of a list are turned into text at a time. */
const PIECE_ENTRIES = 2000;

/** The text of `JSON.stringify` and a line end, in pieces: that of a large result is longer than a string can be. */
export function* jsonPieces(value: object): Generator<string> {
  yield* piecesOf(value);
  yield "\n";
}

function* piecesOf(value: unknown): Generator<string> {
  if (holdsTables(value)) {
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    for (const [at, [key, member]] of members.entries()) {
      yield `${at === 0 ? "{" : ","}${JSON.stringify(key)}:`;
      yield* piecesOf(member);
    }
    yield "}";
  } else if (isTable(value)) {
    const step = holdsTables(value[0]) ? 1 : PIECE_ENTRIES;
    for (let start = 0; start < value.length; start += step) {
      yield start === 0 ? "[" : ",";
      if (step === 1) yield* piecesOf(value[start]);
      else yield JSON.stringify(value.slice(start, start + step)).slice(1, -1);
    }
    yield "]";
  } else yield JSON.stringify(value);
}

function isTable(value: unknown): value is object[] {
  return Array.isArray(value) && typeof value[0] === "object";
}

/** As a result does, and each of its periods. */
function holdsTables(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value) && Object.values(value).some(isTable);
}
