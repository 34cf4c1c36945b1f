// Which sections a RAW file has, and the fields on each line of their records. Sections and fields go by their names
// in RAWX, so that both formats give the same records.

export const OLDEST_VERSION = 29;
export const NEWEST_VERSION = 35;

/** What messages call a record of each section. */
export const NOUNS = {
  caseid: "case identification",
  bus: "bus",
  load: "load",
  fixshunt: "fixed shunt",
  generator: "generator",
  acline: "branch",
  sysswd: "system switching device",
  transformer: "transformer",
  area: "area",
  twotermdc: "two-terminal DC line",
  vscdc: "VSC DC line",
  impcor: "impedance correction",
  ntermdc: "multi-terminal DC line",
  msline: "multi-section line",
  zone: "zone",
  iatrans: "inter-area transfer",
  owner: "owner",
  facts: "FACTS device",
  swshunt: "switched shunt",
  gne: "GNE device",
  indmach: "induction machine",
  sub: "substation",
  subswd: "substation switching device",
} as const;

export type Section = keyof typeof NOUNS;

/** In the order of the file. */
export function sectionsOf(version: number): Section[] {
  const since = (first: number, ...sections: Section[]): Section[] => (version >= first ? sections : []);
  const until = (last: number, section: Section): Section[] => (version <= last ? [section] : []);
  // biome-ignore format: one row per group of sections
  return [
    "bus", "load", ...since(31, "fixshunt"), "generator", "acline", ...since(34, "sysswd"), "transformer",
    "area", "twotermdc", "vscdc", ...until(30, "swshunt"), "impcor", "ntermdc",
    "msline", "zone", "iatrans", "owner", "facts",
    ...since(31, "swshunt", "gne", "indmach"), ...since(34, "sub"),
  ];
}

/** `pattern` once for each of `marks`, which takes the place of every "#". */
function each(marks: Iterable<string | number>, pattern: string): string[] {
  return Array.from(marks, (mark) => pattern.replaceAll("#", String(mark)));
}

function numbered(count: number, pattern: string): string {
  const numbers = Array.from({ length: count }, (_, k) => k + 1);
  return each(numbers, pattern).join(" ");
}

/** The fields of a record, line by line. */
export function fieldsOf(section: Section, version: number): string[][] {
  const since = (first: number, names: string): string => (version >= first ? names : "");
  const until = (last: number, names: string): string => (version <= last ? names : "");
  // Version 34 put its node numbers at the ends of the lines, and version 35 beside their buses.
  const [in34, in35] = [(names: string) => (version === 34 ? names : ""), (names: string) => since(35, names)];
  const owners = numbered(4, "o# f#");
  const rates = (prefix: string): string => numbered(version >= 34 ? 12 : 3, `${prefix}rate#`);
  const lines: Record<Section, string[]> = {
    caseid: ["ic sbase rev xfrrat nxfrat basfrq"],
    bus: [
      `ibus name baskv ide ${version <= 30 ? "gl bl area zone vm va owner" : "area zone owner vm va nvhi nvlo evhi evlo"}`,
    ],
    load: ["ibus loadid stat area zone pl ql ip iq yp yq owner scale intrpt dgenp dgenq dgenm loadtype"],
    fixshunt: ["ibus shntid stat gl bl"],
    generator: [
      `ibus machid pg qg qt qb vs ireg ${in35("nreg")} mbase zr zx rt xt gtap stat rmpct pt pb ${in35("baslod")}
       ${owners} wmod wpf ${in34("nreg")}`,
    ],
    acline: [
      `ibus jbus ckt rpu xpu bpu ${since(34, "name")} ${rates("")} gi bi gj bj stat ${since(31, "met")} len ${owners}`,
    ],
    sysswd: [`ibus jbus ckt xpu ${rates("")} stat nstat met stype name`],
    transformer: [
      `ibus jbus kbus ckt cw cz cm mag1 mag2 nmet name stat ${owners} vecgrp zcod`,
      `${each(["1_2", "2_3", "3_1"], "r# x# sbase#").join(" ")} vmstar anstar`,
      ...each(
        "123",
        `windv# nomv# ang# ${rates("wdgN").replaceAll("N", "#")} cod# cont# ${in35("node#")} rma# rmi# vma# vmi# ntp#
         tab# cr# cx# cnxa# ${in34("node#")}`,
      ),
    ],
    area: ["iarea isw pdes ptol arname"],
    twotermdc: [
      "name mdc rdc setvl vschd vcmod rcomp delti met dcvmin cccitmx cccacc",
      ...each(
        "ri",
        `ip# nb# anmx# anmn# rc# xc# ebas# tr# tap# tmx# tmn# stp# ic# ${in35("nd#")} if# it# id# xcap# ${in34("nd#")}`,
      ),
    ],
    vscdc: [
      `name mdc rdc ${owners}`,
      ...each(
        "12",
        `ibus# type# mode# dcset# acset# aloss# bloss# minloss# smax# imax# pwf# maxq# minq# vsreg# ${in35("nreg#")}
         rmpct# ${in34("nreg#")}`,
      ),
    ],
    impcor: ["itable tap refact imfact"],
    ntermdc: ["name nconv ndcbs ndcln mdc vconv vcmod vconvn"],
    msline: [`ibus jbus mslid ${since(31, "met")} ${numbered(9, "dum#")}`],
    zone: ["izone zoname"],
    iatrans: ["arfrom arto trid ptran"],
    owner: ["iowner owname"],
    facts: [
      `name ibus jbus mode pdes qdes vset shmx trmx vtmn vtmx vsmx imx linx rmpct owner set1 set2 vsref fcreg
       ${in35("nreg")} mname ${in34("nreg")}`,
    ],
    swshunt: [
      `ibus ${in35("shntid")} modsw ${since(32, "adjm stat")} vswhi vswlo swreg ${in35("nreg")} ${since(30, "rmpct")}
       rmidnt binit ${numbered(8, `${in35("s#")} n# b#`)} ${until(34, "nreg")}`,
    ],
    gne: ["name model nterm"],
    indmach: ["ibus imid stat"],
    sub: ["isub name lati long srg"],
    subswd: ["inode jnode swdid name type stat nstat xpu rate1 rate2 rate3"],
  };
  return lines[section].map((line) => line.trim().split(/\s+/));
}
