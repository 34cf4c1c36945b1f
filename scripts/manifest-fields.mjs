// What an editor shows for each field of a manifest, by the path of the object that holds it.

const bus = "The bus's number in the region's own file.";
const cost = "Coefficients in $/h, from the highest power of MW down.";
const table = {
  sheet: "The sheet of a workbook.",
  decimal: "The decimal separator, where the file leaves it in doubt.",
};
const tieEnd = { region: "A region's name.", bus };

export const MANIFEST_FIELDS = {
  "": {
    $schema: "Where an editor finds this schema. The solver does not open it.",
    format: "Always 1.",
    name: "By default the file's name.",
    description: "Text for people.",
    baseMVA: "The base of the ties' impedances.",
    horizon: "The periods of a plan. Without it, one hour is solved.",
    regions: "One for each operator's grid.",
    ties: "Branches between regions.",
  },
  horizon: {
    periods: "How many.",
    hours: "The length of each; by default 1.",
    start: "When the first begins, in ISO 8601; by default each series file's first row.",
    finalEnergy: "Whether a battery ends with at least its initial energy (default), or may end empty.",
  },
  regions: {
    name: "Unique in the system.",
    kind: "The level of the grid.",
    case: "A MATPOWER, PSS/E or pandapower file, relative to the manifest.",
    costs: "Costs for the case's generators: the path of a table, or a list.",
    loadScale: "Multiplies every Pd and Qd.",
    voltageLimits: "[lowest, highest] in per unit, in place of every bus's limits.",
    closeBranches: "Rows of branches to put in service, counted from 1.",
    generators: "Generators to add after the case's.",
    series: "Values that change over the horizon. They apply in their order.",
    ramps: "A share of Pmax − Pmin per hour, or the case's column RAMP_AGC or RAMP_30.",
    storage: "Batteries to add after the case's.",
    uncertainty: "Forecast errors of active power, which count with --risk.",
  },
  "regions.costs": { generator: "Its name, or its row from 1.", bus, id: "Which of the machines at that bus.", cost },
  "regions.generators": { bus, pMin: "MW.", pMax: "MW.", qMin: "MVAr.", qMax: "MVAr.", cost },
  "regions.series": {
    file: "A table with a row for each time, relative to the manifest.",
    sets: "What its values are.",
    column: "The header of the one column to read.",
    generators: "The rows of the generators that follow that column, counted from 1.",
    dates: "How to read a date such as 01/02/2026.",
    ...table,
  },
  "regions.storage": {
    bus,
    energy: "MWh at the start.",
    energyMin: "MWh; by default 0.",
    energyMax: "MWh.",
    finalEnergy: "The least MWh at the end.",
    chargeMax: "MW.",
    dischargeMax: "MW.",
    chargeEfficiency: "By default 1.",
    dischargeEfficiency: "By default 1.",
    qMin: "MVAr that it injects; by default 0.",
    qMax: "MVAr that it injects; by default 0.",
  },
  "regions.uncertainty": {
    loads: "Each load's standard deviation, as a share of its Pd.",
    buses: "Standard deviations at single buses.",
    history: "A table of past errors in MW, with a column for each bus.",
  },
  "regions.uncertainty.history": { file: "Relative to the manifest.", ...table },
  "regions.uncertainty.buses": { bus, sigma: "MW." },
  ties: {
    from: "The end with the tap.",
    to: "The other end.",
    r: "Series resistance, per unit.",
    x: "Series reactance, per unit.",
    b: "Total charging, per unit; by default 0.",
    rateA: "The rating in MVA; 0 is none.",
    ratio: "The tap's ratio; 0 is a line.",
    shift: "The phase shift in degrees.",
  },
  "ties.from": tieEnd,
  "ties.to": tieEnd,
};
