import { enumerate } from "../../grid/messages.js";
import { fieldsOf, NEWEST_VERSION, NOUNS, OLDEST_VERSION, type Section, sectionsOf } from "./layouts.js";
import { LineReader, type RawLine } from "./lines.js";
import { DataRecord, DEFAULT_ZERO_IMPEDANCE, Layout, MAX_RECORDS, type PsseData, toNumber } from "./record.js";

const TITLE_LINES = 2;
/** What follows the titles, where an editor has removed them for being blank. */
const FIRST_DATA = /^\s*(\d+[\s,]+(["']).*\2[\s,]+[\d.]+[\s,]+[1-4]\b|0\s*\/\s*END OF|GENERAL,|@!)/i;
/** Only their names are of use, so their other fields are not listed. */
const PARTLY_LISTED: Section[] = ["gne", "indmach"];

/** Cuts the text of a RAW file into records. */
export function splitRaw(text: string, file: string): PsseData {
  return new RawSplitter(new LineReader(text, file), file).split();
}

function endsSection({ fields, startsQuoted }: RawLine): boolean {
  return fields[0] === "0" && !startsQuoted;
}

function endsFile({ fields, startsQuoted }: RawLine): boolean {
  return (fields[0] === "Q" || fields[0] === "q") && fields.length === 1 && !startsQuoted;
}

class RawSplitter {
  private version = NEWEST_VERSION;
  private readonly records: PsseData["records"] = {};
  private recordCount = 0;
  private readonly layouts = new Map<Section, Layout>();
  private readonly overfullLines: number[] = [];
  private readonly warnings: string[] = [];

  constructor(
    private readonly lines: LineReader,
    private readonly file: string,
  ) {}

  split(): PsseData {
    const { lines, file, warnings, overfullLines } = this;
    const first = lines.next();
    if (first === undefined) throw lines.error("the file holds only comments. Check that it is the right file.");
    const header = this.readHeader(first);
    for (let k = 0; k < TITLE_LINES && !FIRST_DATA.test(lines.peek(() => lines.nextText()) ?? ""); k++)
      lines.nextText();
    this.version = this.findVersion(header, first.comment);
    const zeroImpedance = this.readSystemWideData();
    this.readSections();
    const rest = lines.peek(() => this.firstLineWithData());
    if (rest !== undefined)
      warnings.push(`${file}, line ${rest}: the case has ended, so the rest of the file is ignored`);
    if (overfullLines.length > 0) {
      warnings.push(
        `${file}: values past the last field of version ${this.version} are ignored on ` +
          `${enumerate("line", "lines", overfullLines)}; check the version, and that numbers have decimal points`,
      );
    }
    return { format: `PSS/E RAW ${this.version}`, header, zeroImpedance, records: this.records, warnings };
  }

  private readHeader(line: RawLine): DataRecord {
    const header = new DataRecord(new Layout(this.file, "caseid", fieldsOf("caseid", NEWEST_VERSION)), [line]);
    if (![0, 1].includes(toNumber(header.field("ic") ?? 0))) {
      throw header.fault(
        "ic",
        'A RAW file starts with a line such as "0, 100.0, 33", with commas or blanks between fields',
      );
    }
    return header;
  }

  /** Up to version 30, PSS/E named the version only in a comment. */
  private findVersion(header: DataRecord, comment: string): number {
    const stated = header.number("rev", 0) || Number(/PSS\S{0,5}E[- ](\d\d)\b/i.exec(comment)?.[1] ?? 0);
    const version = Math.floor(stated) || this.guessVersion();
    if (version >= OLDEST_VERSION && version <= NEWEST_VERSION) return version;
    throw this.lines.error(
      `this is version ${version} of RAW, and versions ${OLDEST_VERSION} to ${NEWEST_VERSION} are read. Save the case as one of them.`,
      header.line,
    );
  }

  private guessVersion(): number {
    const fields = this.lines.peek(() => this.lines.next())?.fields ?? [];
    // Up to version 30 a bus has two more fields before its voltage, and ends in its owner's number.
    const isOld = fields.length === 10 || (fields.length === 11 && /^\d+$/.test(String(fields[10])));
    const version = isOld ? 30 : toNumber(fields[0]) > 0 ? 33 : NEWEST_VERSION;
    this.warnings.push(
      `${this.file}: the first line names no version, so ${version} is assumed; give it as the third field`,
    );
    return version;
  }

  /** The section holds settings of PSS/E's solvers, of which only the threshold of zero impedance changes the grid. */
  private readSystemWideData(): number {
    const { lines } = this;
    let threshold = DEFAULT_ZERO_IMPEDANCE;
    for (;;) {
      const line = lines.peek(() => lines.next());
      // Some programs leave the whole section out.
      if (line === undefined || endsFile(line) || toNumber(line.fields[0]) > 0) return threshold;
      // Others write its end into older versions too.
      if (this.version < 34 && !/SYSTEM.WIDE/i.test(line.comment)) return threshold;
      lines.next();
      if (endsSection(line)) return threshold;
      const setting = /THRSHZ ?= ?(\S*)/i.exec(line.fields.join(" "))?.[1];
      if (setting !== undefined) threshold = toNumber(setting);
      if (!(threshold >= 0)) throw lines.error(`THRSHZ is "${setting}". It must be a number, 0 or above.`);
    }
  }

  private readSections(): void {
    const { lines } = this;
    const sections = sectionsOf(this.version);
    let heading = "";
    for (const [at, section] of sections.entries()) {
      // Some programs write version 34 without this section.
      if (section === "sysswd" && /BEGIN TRANSFORMER/i.test(heading)) continue;
      let line = lines.next();
      if (line === undefined) {
        if (at <= sections.indexOf("transformer")) throw this.cutShort(`before the ${NOUNS[section]} data`);
        if (at <= Math.max(sections.indexOf("swshunt"), sections.indexOf("facts"))) {
          this.warnings.push(
            `${this.file}: the file ends before the ${NOUNS[section]} data, without a Q; check that it is whole`,
          );
        }
        return;
      }
      for (; !endsSection(line); line = this.nextIn(section)) {
        if (endsFile(line)) return;
        this.readRecord(section, line);
      }
      heading = line.comment;
    }
  }

  private firstLineWithData(): number | undefined {
    for (let text = this.lines.nextText(); text !== undefined; text = this.lines.nextText()) {
      if (!/^[\s,]*([0q][\s,]*)?($|\/|@!)/i.test(text.trim())) return this.lines.number;
    }
    return undefined;
  }

  private cutShort(where: string): Error {
    return this.lines.error(
      `the file ends ${where}, so it seems cut short. Copy it again; if it is whole, end it with a line Q.`,
    );
  }

  private nextIn(section: Section): RawLine {
    const line = this.lines.next();
    if (line === undefined) throw this.cutShort(`inside the ${NOUNS[section]} data`);
    return line;
  }

  /** A further line of the record that begins with `first`. */
  private continuation(section: Section, first: RawLine): RawLine {
    const line = this.nextIn(section);
    if (endsFile(line) || (endsSection(line) && line.fields.length === 1)) {
      throw this.lines.error(
        `the ${NOUNS[section]} record of line ${first.number} lacks some of its lines. Complete it.`,
      );
    }
    return line;
  }

  private readRecord(section: Section, first: RawLine): void {
    if (first.fields.length === 0) return;
    if (section === "impcor") {
      this.readCorrectionTable(first);
      return;
    }
    // Early releases of version 30 have the name of the controlled device where later ones have RMPCT.
    if (section === "swshunt" && this.version === 30 && Number.isNaN(toNumber(first.fields[5] ?? 0))) {
      first.fields.splice(5, 0, undefined);
    }
    const hasTwoWindings = section === "transformer" && toNumber(first.fields[2] ?? 0) === 0;
    const lineCount = this.layoutOf(section).names.length - (hasTwoWindings ? 1 : 0);
    const lines = [first];
    while (lines.length < lineCount) lines.push(this.continuation(section, first));
    const record = this.add(section, lines);
    if (section === "ntermdc") {
      const count = ["nconv", "ndcbs", "ndcln"].reduce((sum, name) => sum + record.code(name, 0, 999), 0);
      for (let k = 0; k < count; k++) this.continuation(section, first);
    } else if (section === "gne") this.skipDeviceData();
    else if (section === "sub") this.readSubstation();
  }

  /** One record for each point, as RAWX has them. From version 34 on, factors are complex and lines may continue. */
  private readCorrectionTable(first: RawLine): void {
    const { lines } = this;
    const width = this.version >= 34 ? 3 : 2;
    const [table, ...firstPoints] = first.fields;
    for (let { number } = first, points = firstPoints; ; ) {
      for (let at = 0; at < points.length; at += width) {
        const point = points.slice(at, at + width);
        if (point.slice(1).every((factor) => toNumber(factor ?? 0) === 0)) return;
        this.add("impcor", [{ ...first, number, fields: [table, ...point] }]);
      }
      const next = lines.peek(() => lines.next());
      if (width === 2 || next === undefined || next.fields.length % width !== 0) return;
      ({ number, fields: points } = this.nextIn("impcor"));
    }
  }

  /** A GNE device's values run on to the next device's name and model, or to the end of the section. */
  private skipDeviceData(): void {
    const { lines } = this;
    const peek = (): RawLine | undefined => lines.peek(() => lines.next());
    for (let line = peek(); line !== undefined && !endsFile(line); line = peek()) {
      if (line.startsQuoted && line.fields.length >= 7 && toNumber(line.fields[2]) > 0) return;
      if (endsSection(line) && line.fields.length === 1) return;
      lines.next();
    }
  }

  /** Nodes, switching devices and terminals, each a list that ends in 0. */
  private readSubstation(): void {
    for (const list of ["nodes", "switches", "terminals"]) {
      for (let line = this.nextIn("sub"); !endsSection(line); line = this.nextIn("sub")) {
        if (endsFile(line)) throw this.lines.error(`the substation's ${list} do not end. Add a line 0 after them.`);
        if (list === "switches") this.add("subswd", [line]);
      }
    }
  }

  private layoutOf(section: Section): Layout {
    const layout = this.layouts.get(section) ?? new Layout(this.file, section, fieldsOf(section, this.version));
    this.layouts.set(section, layout);
    return layout;
  }

  private add(section: Section, lines: RawLine[]): DataRecord {
    if (++this.recordCount > MAX_RECORDS) {
      throw this.lines.error(
        `the file has more records than the limit of ${MAX_RECORDS}. Check that it is the right file.`,
      );
    }
    const layout = this.layoutOf(section);
    for (const [at, { fields, number }] of lines.entries()) {
      if (fields.length > layout.names[at].length && !PARTLY_LISTED.includes(section)) this.overfullLines.push(number);
    }
    const record = new DataRecord(layout, lines);
    this.records[section] ??= [];
    this.records[section].push(record);
    return record;
  }
}
