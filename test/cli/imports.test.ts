import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert, inspect, parseCase, powerFlow } from "../../src/index.js";
import { FEEDER, read as readNetwork } from "../formats/pandapower/networks.js";
import { figuresOf, namesOf, pairWith, rawOf, read, TOWN_COSTS, townIn } from "../formats/psse/samples.js";
import { expectRefusal, run, workFolder } from "./command.js";

const TOWN = townIn(33);
const near = (value: number) => expect.closeTo(value, 6);

describe("inspect", () => {
  // With equal angles, 0.1 per unit across a reactance of 0.1 sends 110 MVAr and delivers 100.
  const pairWithLoad = (q: number): string =>
    rawOf({
      bus: ["1,'A',230,3,1,1,1,1.1,0", "2,'B',230,1,1,1,1,1.0,0", "3,'C',230,4"],
      load: [`2,'1',1,1,1,0,${q}`, "3,'1',1,1,1,50,5"],
      fixshunt: ["2,'1',1,0,20"],
      generator: ["1,'1',0,110,,,,,,,,,,,,,300"],
      branch: ["1,2,'1',0,0.1"],
      facts: ["'SVC',2,0,1"],
    });

  it("counts, adds up and says what is left out", () => {
    const [{ read: counts, modelled, totals, leftOut, mismatches }] = inspect(read(pairWithLoad(120))).cases;
    expect(counts).toContainEqual({ kind: "loads", count: 2 });
    expect(modelled[0]).toEqual({ kind: "buses", count: 3, inService: 2 });
    expect(totals).toMatchObject({
      generation: { q: 110 },
      load: { p: 0, q: 120 },
      shunts: { q: -20 },
      losses: { q: near(10) },
      capacity: 300,
    });
    expect(leftOut).toMatchObject([{ kind: "FACTS devices", names: ["SVC"] }]);
    expect(mismatches[0]).toMatchObject({ p: near(0), q: near(0) });
  });

  it("prints the bus whose data does not fit the stored voltages", async () => {
    const folder = workFolder({ "pair.raw": pairWithLoad(127) });
    const [text, json] = await Promise.all([
      run(folder, "inspect", "pair.raw"),
      run(folder, "inspect", "small.json", "--json"),
    ]);
    expect(text.stdout).toMatch(/PSS\/E RAW 33[\s\S]*FACTS devices \(SVC\)[\s\S]*7\.000 MVA at bus 2/);
    expect(JSON.parse(json.stdout)).toMatchObject({ ties: 1, cases: [{ regions: ["T"] }, { regions: ["D"] }] });
  });
});

describe("convert", () => {
  it("writes a RAW case with its names and the costs beside it, which solves as the original does", async () => {
    const folder = workFolder({ "town.raw": TOWN, "town.costs.csv": TOWN_COSTS });
    expect(await run(folder, "convert", "town.raw", "--out", "copy.m")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("remote voltage control"),
    });
    const copy = parseCase(readFileSync(join(folder, "copy.m")));
    expect([figuresOf(copy).branches, namesOf(copy, "gen")]).toEqual([
      figuresOf(read(TOWN)).branches,
      ["101_1", "102_G2"],
    ]);
    const solves = await Promise.all(["town.raw", "copy.m"].map((file) => run(folder, "solve", file, "--json")));
    const [original, converted] = solves.map(({ stdout }) => JSON.parse(stdout));
    expect(converted).toMatchObject({ status: "optimal", objective: near(original.objective) });
  });

  it("keeps a network's power flow when it suits it to MATPOWER", async () => {
    const network = readNetwork(FEEDER);
    const copy = parseCase(convert(network, { forMatpower: true }).text);
    expect(figuresOf(copy).branches.filter(([, , r, x]) => r === 0 && x === 0)).toEqual([]);
    const [before, after] = [await powerFlow(network), await powerFlow(copy)];
    expect(after.buses).toMatchObject(before.buses.map(({ bus, vm }) => ({ bus: bus + 1, vm: near(vm) })));
  });

  it("writes a constant-current load as its power, and a name as text", () => {
    const name = "'; system(1); %";
    const { text, warnings } = convert(
      read(pairWith({ bus: [`3,"${name}",230,1,1,1,1,0.9`], load: ["3,'1',1,1,1,1,0,10,0"] })),
    );
    const copy = parseCase(text);
    expect([figuresOf(copy).buses[2][2], namesOf(copy, "bus")?.[2]]).toEqual([10, name]);
    expect(warnings).toEqual([expect.stringContaining("constant-current load of bus 3")]);
  });

  it.each([
    [["triangle.m", "--out", "triangle.m"], /triangle\.m/],
    [["triangle.m", "--out", "a.raw"], /End the name in \.m/],
    [["small.json", "--out", "a.m"], /aladin-opf merge/],
  ])("refuses %j", async (args, message) => {
    expectRefusal(await run(workFolder(), "convert", ...args), message);
  });
});

it("solve says how a RAW case gets its costs", async () => {
  expectRefusal(
    await run(workFolder({ "town.raw": TOWN }), "solve", "town.raw"),
    /town\.costs\.csv.*--objective losses/,
  );
});

it("costs beside a case that cannot be read are an error", async () => {
  const folder = workFolder({ "town.raw": TOWN });
  mkdirSync(join(folder, "town.costs.csv"));
  expectRefusal(await run(folder, "solve", "town.raw"), /town\.costs\.csv: this is a folder/);
});
