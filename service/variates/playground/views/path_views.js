// Plots and statistics of paths. A view is a name and a function that gives {chart, rows}.

import { flattened } from "../model/objects.js";
import { meanOf, present, range, rootOf, sdOf, sortedOf } from "../model/statistics.js";
import { formatted } from "../model/words.js";
import { extent } from "./chart.js";
import { FAN_KEYS, fanLayers } from "./fan.js";
import { headlineOf, sampleViews, suggestedMeasure } from "./sample_views.js";

export const OVER_PATHS = ", over the paths";
export const OVER_EVENTS = ", over the events";

/** Series that describe each event, and are not a level that holds until the next. */
const OF_EVENTS = ["mark", "jump", "service", "fate"];
/** Series of that kind that also follow the level of a queue. */
const OF_CUSTOMERS = ["wait", "sojourn"];
const MOST_EVENTS = 200_000;
const MOST_PATHS = { fan: 6, staircase: 4, states: 3 };
const NOT_STATISTICS = ["slope", "expected_count", "mean", "variance"];

/** The corners of a path that jumps at each point, and moves at `slope` in between. */
function corners(t, y, slope) {
  const before = (i) => y[i - 1] + slope * (t[i] - t[i - 1]);
  return {
    x: t.flatMap((time, i) => (i ? [time, time] : [time])),
    y: y.flatMap((value, i) => (i ? [before(i), value] : [value])),
  };
}

function pathChart(kind, lines, name, { t, mean }, fan, names) {
  const drawn = lines
    .map((line, i) => ({
      kind: "line",
      ...line,
      ...(fan.length
        ? { tone: "quiet", alpha: 0.45, width: 1 }
        : i
          ? { alpha: 0.35, width: 1 }
          : { width: 2 }),
    }))
    .reverse();
  const known = mean?.some(Number.isFinite)
    ? [{ kind: "line", x: t, y: mean, tone: "theory", width: 2 }]
    : [];
  const layers = [...fan.slice(0, -1), ...drawn, ...fan.slice(-1), ...known];
  const heights = layers.flatMap((layer) => [layer.y, layer.top ?? []]);
  return {
    kind,
    x: { label: "t", range: extent(layers.map((layer) => layer.x)) },
    y: {
      label: name,
      range: names ? [-0.4, names.length - 0.6] : extent(heights, 0.05),
      names,
      whole: kind === "states",
    },
    layers,
    keys: [
      ...(fan.length ? FAN_KEYS : []),
      [
        fan.length ? "other" : "sample",
        lines.length > 1 ? `the first ${lines.length} paths` : "one path",
      ],
      ...(known.length ? [["theory", "true mean"]] : []),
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
    field === "x"
      ? { t: theory.t, mean: pick(theory.mean), variance: pick(theory.variance) }
      : { t: [], mean: null, variance: null };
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
  const series = () => paths.map((path) => ({ t: path.t, y: pick(path[field]) }));
  const slope = field === "x" ? theory.slope : 0;
  const fan = kind === "states" ? [] : fanLayers(series(), slope);
  return {
    headline: fan.length ? headlineOf(sortedOf(finals), `the last ${name}`, "paths") : [],
    chart: pathChart(kind, lines, name, own, fan, names),
    rows: shares ?? finalRows(finals, name, own),
  };
}

function countView(paths, theory) {
  const { start = 0, horizon } = theory.spec;
  const counts = paths.map(({ t }) => {
    const times = [start, ...t, horizon ?? t.at(-1) ?? start];
    return { t: times, y: times.map((_, i) => Math.min(i, t.length)) };
  });
  const lines = counts.slice(0, MOST_PATHS.staircase).map(({ t, y }) => corners(t, y, 0));
  const chart = pathChart("staircase", lines, "events so far", theory, fanLayers(counts));
  return { chart, rows: [] };
}

/** The series of a process that follows the user's equations, which the catalogue cannot list. */
function statesOf({ spec }) {
  return spec.constants && Object.keys(spec.initial);
}

const whereGiven = (share) =>
  share < 1 ? `, in the ${formatted(100 * share, 3)}% of paths that have one` : "";

export function pathViews(nested, theory, entry) {
  const paths = theory.spec.stations ? nested.map(flattened) : nested;
  const isNetwork = paths !== nested;
  const states = statesOf(theory);
  const marks = Object.keys(theory.spec.marks?.variables ?? theory.spec.attributes ?? {});
  const inPaths = (name) => Object.hasOwn(paths[0], name);
  const listed = [...entry.series, ...marks].filter(
    (name) => !["t", "customer"].includes(name) && inPaths(name),
  );
  const isOfEvents = (name) => isNetwork || OF_EVENTS.includes(name) || marks.includes(name);
  const hasValue = (name) => paths.some((path) => present([path[name]].flat()).length > 0);
  const pooled = listed.filter(
    (name) => (isOfEvents(name) || OF_CUSTOMERS.includes(name)) && hasValue(name),
  );
  // Nobody leaves a closed network, so it has no total.
  const rankOf = (name) => ["wait", "total"].indexOf(name);
  if (isNetwork) pooled.sort((a, b) => rankOf(b) - rankOf(a));
  const series = states ?? listed.filter((name) => !isOfEvents(name));
  series.sort((a, b) => +(b === "x") - +(a === "x"));
  const valuesOf = (name) => present(paths.map((path) => path[name]));
  const ofStations = Object.keys(paths[0]).filter((name) => name.includes(".") && hasValue(name));
  const outcomes = [...entry.outcomes, ...Object.keys(theory.spec.constants ?? {})].filter(
    (name) => inPaths(name) && valuesOf(name).length && !Array.isArray(valuesOf(name)[0]),
  );
  const scalars = Object.entries(theory).filter(
    ([name, value]) => typeof value === "number" && !NOT_STATISTICS.includes(name),
  );
  const common = [
    ...outcomes
      .filter((name) => typeof valuesOf(name)[0] === "number")
      .map((name) => [
        `mean of ${name}${whereGiven(valuesOf(name).length / paths.length)}`,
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
    states || isNetwork || series.includes("x")
      ? []
      : [["events so far", () => countView(paths, theory)]];
  const overTime = /** @type {[string, () => any][]} */ ([...ofSeries, ...counting]).map(
    ([name, view]) => [
      name,
      () => {
        const shown = view();
        return { ...shown, rows: [...shown.rows, ...common] };
      },
    ],
  );
  const spread = (name, values) => sampleViews(values, undefined, undefined, name)[0][1]();
  const eventsOf = (name) => present(valuesOf(name).flat()).slice(0, MOST_EVENTS);
  return [
    ...overTime,
    ...pooled.map((name) => [name + OVER_EVENTS, () => spread(name, eventsOf(name))]),
    ...[...outcomes, ...ofStations].map((name) => [
      name + OVER_PATHS,
      () => spread(name, valuesOf(name)),
    ]),
  ];
}

export function suggestedPathMeasure(paths, theory, entry) {
  const states = statesOf(theory);
  if (states) return `last(${states[0]})`;
  const [station] = Object.keys(theory.spec.stations ?? {});
  if (station) return paths[0].completed ? "mean_total" : `${station}.mean_number`;
  const outcome = entry.outcomes.find((name) => name !== "count") ?? entry.outcomes[0];
  return outcome ?? suggestedMeasure([paths[0].x.at(-1)]).replace("x", "last(x)");
}
