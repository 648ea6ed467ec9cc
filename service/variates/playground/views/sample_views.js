// Plots and statistics of variates. A view is a name and a function that gives {chart, rows}.

import { isObject } from "../model/objects.js";
import { meanOf, quantileOf, range, rootOf, sdOf, sortedOf, tally } from "../model/statistics.js";
import { digitsFor, formatted } from "../model/words.js";
import { extent } from "./chart.js";
import { spanOf } from "./sparks.js";
import { idView, isIds, isMoments, momentView } from "./text_views.js";

const MOST_BARS = 70;
const MOST_DOTS = 4000;
const MOST_ROWS = 8;
const LEVELS = [0.05, 0.5, 0.95];

const noTheory = async () => ({});

/** `ask(at, probabilities)` gives the theory, or nothing where there is none. */
async function bars(values, ask, labels, name) {
  const counts = tally(values);
  const atoms = labels ?? [...counts.keys()].sort((a, b) => a - b);
  const theory = await ask(atoms, labels ? [] : LEVELS);
  const x = labels ? range(atoms.length) : atoms;
  const y = atoms.map((atom) => (counts.get(atom) ?? 0) / values.length);
  const step =
    x.length > 1
      ? Math.min(...x.slice(1).map((at, i) => at - x[i]))
      : Math.max(1, Math.abs(x[0]) / 100);
  const masses = theory.pdf?.some((mass) => mass !== null) ? theory.pdf : [];
  const chart = {
    kind: "bars",
    x: {
      label: name,
      range: [x[0] - step, x.at(-1) + step],
      names: labels,
      whole: x.every(Number.isInteger),
    },
    y: { label: "share", range: [0, 1.08 * Math.max(...y, ...masses)] },
    layers: [
      { kind: "bars", x, y, step: 0.8 * step, alpha: 0.6 },
      { kind: "dots", x, y: masses, tone: "theory", width: 3.5 },
    ],
    keys: [["sample", "sample"], ...(masses.length ? [["theory", "true probability"]] : [])],
  };
  return {
    chart,
    theory,
    shares: atoms.slice(0, MOST_ROWS).map((atom, i) => [`share of ${atom}`, y[i], masses[i]]),
  };
}

async function histogram(sorted, ask, name) {
  const at = (p) => quantileOf(sorted, p);
  const reach = 3 * (at(0.9) - at(0.1)) || Infinity; // a heavy tail would squeeze the body into a bar
  let [low, high] = extent([
    [Math.max(sorted[0], at(0.5) - reach), Math.min(sorted.at(-1), at(0.5) + reach)],
  ]);
  const whole = sorted.every(Number.isInteger);
  let count = Math.max(8, Math.min(MOST_BARS, Math.round(2.5 * Math.cbrt(sorted.length))));
  const step = whole ? Math.ceil((high - low + 1) / count) : (high - low) / count;
  if (whole) [low, count] = [Math.floor(low) - 0.5, Math.ceil((high - low + 1) / step)];
  high = whole ? low + step * count : high;
  const inside = sorted.filter((value) => low <= value && value <= high);
  const y = Array(count).fill(0);
  inside.forEach(
    (value) =>
      (y[Math.min(count - 1, Math.floor((value - low) / step))] += 1 / sorted.length / step),
  );
  const fine = range(400)
    .map((i) => low + ((high - low) * (i + 0.5)) / 400)
    .map(whole ? Math.round : Number);
  const theory = await ask(fine, LEVELS);
  const density =
    (whole || theory.nature === "continuous") && theory.pdf?.some((each) => each !== null)
      ? theory.pdf
      : [];
  const outside = sorted.length - inside.length;
  const chart = {
    kind: "histogram",
    x: { label: name, range: [low - step, high + step] },
    y: {
      label: "density",
      range: [0, 1.08 * Math.min(Math.max(...y, ...density), 1.5 * Math.max(...y))],
    },
    layers: [
      { kind: "bars", x: range(count).map((i) => low + step * (i + 0.5)), y, step, alpha: 0.6 },
      { kind: "line", x: fine, y: density, tone: "theory", width: 2 },
    ],
    keys: [
      ["sample", "sample"],
      ...(density.length ? [["theory", "true density"]] : []),
      ...(outside ? [["", `${formatted(outside)} beyond the axis`]] : []),
    ],
  };
  return { chart, theory };
}

export function headlineOf(sorted, name, items) {
  const figure = (value) => formatted(value, digitsFor(value, sdOf(sorted)));
  return [
    [`median of ${name}`, figure(quantileOf(sorted, 0.5))],
    ["mean", figure(meanOf(sorted))],
    [`90% of ${items}`, spanOf(sorted)],
  ];
}

async function scalarView(values, name, discrete, ask) {
  const sorted = Array.from(sortedOf(values));
  const few = discrete && tally(values).size <= MOST_BARS;
  const { chart, theory } = await (few
    ? bars(values, ask, undefined, name)
    : histogram(sorted, ask, name));
  const rows = [
    ["mean", meanOf(values), theory.mean],
    ["standard deviation", sdOf(values), rootOf(theory.variance)],
    ...LEVELS.map((p, i) => [`${100 * p}% quantile`, quantileOf(sorted, p), theory.quantiles?.[i]]),
  ];
  return { chart, rows, headline: headlineOf(sorted, name, "draws") };
}

function scatter(vectors, across, up, theory, labels) {
  const shown = vectors.slice(0, MOST_DOTS);
  const discrete =
    theory.nature === "discrete" ||
    shown.flat().every((value) => labels || Number.isInteger(value));
  // Equal vectors would hide each other, so each is nudged, by an amount that is the same every time.
  const nudge = (i, turn) => (discrete ? 0.6 * (((i * turn) % 1) - 0.5) : 0);
  const column = (index, turn) =>
    shown.map((vector, i) => (labels?.indexOf(vector[index]) ?? vector[index]) + nudge(i, turn));
  const [x, y] = [column(across, 0.7548776662), column(up, 0.569840291)];
  const axisOf = (index, values) => ({
    label: `x[${index}]`,
    range: extent([values], 0.05),
    names: labels,
    whole: discrete,
  });
  const centre = {
    kind: "dots",
    x: [theory.mean?.[across]],
    y: [theory.mean?.[up]],
    tone: "theory",
    width: 5,
  };
  const chart = {
    kind: "scatter",
    x: axisOf(across, x),
    y: axisOf(up, y),
    layers: [{ kind: "dots", x, y, alpha: 0.35, width: 2 }, centre],
    keys: [
      ["sample", `the first ${formatted(shown.length)}${discrete ? ", spread out a little" : ""}`],
      ...(theory.mean ? [["theory", "true mean"]] : []),
    ],
  };
  const rows = (labels ? [] : [...new Set([across, up])]).flatMap((index) => {
    const values = vectors.map((vector) => vector[index]);
    return [
      [`mean of x[${index}]`, meanOf(values), theory.mean?.[index]],
      [`standard deviation of x[${index}]`, sdOf(values), rootOf(theory.variance?.[index])],
    ];
  });
  return { chart, rows };
}

/**
 * Without a theory, the sample shows whether it is of labels, or of whole numbers.
 * @returns {[string, () => any][]}
 */
export function sampleViews(values, theory = {}, ask = noTheory, name = "x") {
  if (!values.length) return [[name, () => ({ rows: [] })]];
  if (isMoments(values)) return [[name, () => momentView(values, name)]];
  if (isIds(values)) return [[name, () => idView(values, name)]];
  const hasText = (list) => list.some((each) => typeof each === "string");
  const seen = hasText(values) ? [...tally(values).keys()].sort() : undefined;
  const labels = hasText(theory.support ?? []) ? theory.support : seen;
  const discrete = theory.nature ? theory.nature === "discrete" : values.every(Number.isInteger);
  if (Array.isArray(values[0])) {
    const others = values[0].length > 1 ? range(Math.min(values[0].length, 12)).slice(1) : [0];
    return others.map((up) => [`x[0] and x[${up}]`, () => scatter(values, 0, up, theory, labels)]);
  }
  const labelled = async () => {
    const { chart, shares } = await bars(values, ask, labels.slice(0, 10 * MOST_BARS), name);
    return { chart, rows: shares };
  };
  return [[name, labels ? labelled : () => scalarView(values, name, discrete, ask)]];
}

/** There is none for text that no formula can use. */
export function suggestedMeasure(values, variable = "x", law = undefined) {
  const [sample] = values;
  if (sample === undefined || isObject(sample) || ["uuid", "pattern", "text"].includes(law?.type))
    return "";
  if (isMoments(values)) return `weekday(${variable}) > 5`;
  const isRagged = Array.isArray(sample) && values.some((each) => each.length !== sample.length);
  if (isRagged) return `length(${variable})`;
  const [first, name] = Array.isArray(sample) ? [sample[0], `${variable}[0]`] : [sample, variable];
  if (isObject(first)) return "";
  return typeof first === "string"
    ? `${name} == ${first.includes("'") ? `"${first}"` : `'${first}'`}`
    : name;
}
