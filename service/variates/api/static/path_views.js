// Plots and statistics of paths. A view is a name and a function that gives {chart, rows}.

import { extent } from "./chart.js";
import { meanOf, range, rootOf, scalarView, sdOf, suggestedMeasure } from "./sample_views.js";

const MOST_PATHS = { fan: 40, staircase: 5, states: 3 };
const NOT_STATISTICS = ["slope", "expected_count", "mean", "variance"];

/** The corners of a path that jumps at each point, and moves at `slope` in between. */
function corners(t, y, slope) {
  const before = (i) => y[i - 1] + slope * (t[i] - t[i - 1]);
  return {
    x: t.flatMap((time, i) => (i ? [time, time] : [time])),
    y: y.flatMap((value, i) => (i ? [before(i), value] : [value])),
  };
}

function theoryLayers(t, mean, variance, banded) {
  const layers = [];
  const keys = [];
  if (banded && variance?.every(Number.isFinite) && mean.every(Number.isFinite)) {
    const [y, top] = [-2, 2].map((sds) =>
      mean.map((value, i) => value + sds * Math.sqrt(variance[i])),
    );
    layers.push({ kind: "band", x: t, y, top, tone: "theory", alpha: 0.14 });
  }
  if (mean?.some(Number.isFinite)) {
    keys.push(["theory", layers.length ? "true mean ± 2 standard deviations" : "true mean"]);
    layers.push({ kind: "line", x: t, y: mean, tone: "theory", width: 2.5 });
  }
  return { layers, keys };
}

function pathChart(kind, lines, name, theory, names) {
  const told = theoryLayers(theory.t, theory.mean, theory.variance, kind !== "states");
  const faint = { alpha: kind === "fan" ? 0.22 : 0.35, width: 1 };
  const drawn = lines
    .map((line, i) => ({ kind: "line", ...line, ...(i ? faint : { width: 2 }) }))
    .reverse();
  const [bands, means] = ["band", "line"].map((wanted) =>
    told.layers.filter((layer) => layer.kind === wanted),
  );
  const layers = [...bands, ...drawn, ...means];
  const heights = [...drawn, ...means]
    .map((layer) => layer.y)
    .concat(bands.map((band) => band.top));
  const positive = lines.every((line) => line.y.every((value) => value >= 0));
  return {
    kind,
    x: { label: "t", range: extent(layers.map((layer) => layer.x)) },
    y: {
      label: name,
      range: names
        ? [-0.4, names.length - 0.6]
        : extent(positive ? heights : [...heights, ...bands.map((band) => band.y)], 0.05),
      names,
      whole: kind === "states",
    },
    layers,
    keys: [
      ["sample", lines.length > 1 ? `the first ${lines.length} paths` : "one path"],
      ...told.keys,
    ],
  };
}

function finalRows(finals, name, { mean, variance }) {
  return [
    [`mean of the last ${name}`, meanOf(finals), mean?.at(-1)],
    [`standard deviation of the last ${name}`, sdOf(finals), rootOf(variance?.at(-1))],
  ];
}

function seriesView(paths, entry, theory, field, component) {
  const name = component === undefined ? field : `${field}[${component}]`;
  const pick = (values) =>
    component === undefined ? values : values?.map((point) => point?.[component]);
  const own =
    field === "x" ? { t: theory.t, mean: pick(theory.mean), variance: pick(theory.variance) } : {};
  const finals = pick(paths.map((path) => path[field].at(-1))).filter(
    (value) => value !== undefined,
  );
  const states = theory.spec.states;
  const labelled =
    finals.some((value) => typeof value === "string") ||
    states?.some((state) => typeof state === "string");
  const names = labelled
    ? (states ?? [...new Set(paths.flatMap((path) => pick(path[field])))])
    : undefined;
  const kind = states || labelled ? "states" : entry.between === "linear" ? "fan" : "staircase";
  const lines = paths.slice(0, MOST_PATHS[kind]).map((path, index) => {
    const y = pick(path[field]).map((value) =>
      names ? names.indexOf(value) - 0.04 * index : value,
    );
    return kind === "fan" ? { x: path.t, y } : corners(path.t, y, theory.slope ?? 0);
  });
  const shares = (states ?? names)
    ?.slice(0, 8)
    .map((state, i) => [
      `share that end in ${state}`,
      meanOf(finals.map((each) => +(each === state))),
      theory.final?.[i],
    ]);
  return {
    chart: pathChart(kind, lines, name, own, names),
    rows: shares ?? finalRows(finals, name, own),
  };
}

function countView(paths, theory) {
  const { start = 0, horizon } = theory.spec;
  const lines = paths.slice(0, MOST_PATHS.staircase).map(({ t }) => {
    const times = [start, ...t, horizon ?? t.at(-1) ?? start];
    return corners(
      times,
      times.map((_, i) => Math.min(i, t.length)),
      0,
    );
  });
  return { chart: pathChart("staircase", lines, "events so far", theory), rows: [] };
}

/** The series of a process that follows the user's equations, which the catalogue cannot list. */
function statesOf({ spec }) {
  return spec.constants && Object.keys(spec.initial);
}

export function pathViews(paths, theory, entry) {
  const states = statesOf(theory);
  const series = states ?? entry.series.filter((name) => name !== "t" && name in paths[0]);
  series.sort((a, b) => (b === "x") - (a === "x"));
  const valuesOf = (name) => paths.map((path) => path[name]).filter((value) => value !== null);
  const outcomes = entry.outcomes.filter((name) => name in paths[0] && valuesOf(name).length);
  const scalars = Object.entries(theory).filter(
    ([name, value]) => typeof value === "number" && !NOT_STATISTICS.includes(name),
  );
  const common = [
    ...outcomes.map((name) => [
      `mean of ${name}`,
      meanOf(valuesOf(name)),
      name === "count" ? theory.expected_count : null,
    ]),
    ...scalars.map(([name, value]) => [
      `${name.replaceAll("_", " ")}${name in paths[0] ? ", in the long run" : ""}`,
      null,
      value,
    ]),
  ];
  const ofSeries = series.flatMap((field) => {
    const width = paths.find((path) => path[field].length)?.[field][0];
    const components = Array.isArray(width) ? range(Math.min(width.length, 12)) : [undefined];
    return components.map((i) => [
      i === undefined ? field : `${field}[${i}]`,
      () => seriesView(paths, entry, theory, field, i),
    ]);
  });
  const counting =
    states || series.includes("x") ? [] : [["events so far", () => countView(paths, theory)]];
  const overTime = (
    series.length > 1 ? [...ofSeries, ...counting] : [...counting, ...ofSeries]
  ).map(([name, view]) => [
    name,
    () => {
      const { chart, rows } = view();
      return { chart, rows: [...rows, ...common] };
    },
  ]);
  const spread = (name) => () =>
    scalarView(valuesOf(name), name, valuesOf(name).every(Number.isInteger), async () => ({}));
  return [...overTime, ...outcomes.map((name) => [`${name}, over the paths`, spread(name)])];
}

export function suggestedPathMeasure(paths, theory, entry) {
  const states = statesOf(theory);
  if (states) return `last(${states[0]})`;
  const outcome = entry.outcomes.find((name) => name !== "count") ?? entry.outcomes[0];
  return outcome ?? suggestedMeasure([paths[0].x.at(-1)]).replace("x", "last(x)");
}
