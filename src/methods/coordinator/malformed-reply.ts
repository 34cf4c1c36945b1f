/** A region's numbers do not fit its boundary. Only a faulty agent sends such. */
export class MalformedReply extends Error {
  constructor(
    readonly region: number,
    what: string,
  ) {
    super(`sent ${what} that does not fit its ties`);
  }
}
