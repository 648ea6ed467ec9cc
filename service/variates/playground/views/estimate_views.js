// What an estimate found: numbers with their intervals, scenarios side by side, and fans.

import { byId, element, shape, tableParts } from "../dom.js";
import { digitsFor, formatted } from "../model/words.js";
import { extent, seriesTone } from "./chart.js";
import { showFigures } from "./figures.js";

const MOST_FANS = 4;

const percent = (share) => `${formatted(100 * share)}%`;

export function estimateTexts({ mean, ci_low: low, ci_high: high }, signed) {
  const digits = digitsFor(mean, high - low, 4);
  const text = (value) => (signed && value > 0 ? "+" : "") + formatted(value, digits);
  return [text(mean), `${text(low)} to ${text(high)}`];
}

export function estimateCell(estimate, signed) {
  const [mean, interval] = estimateTexts(estimate, signed);
  return element("td", {}, mean, element("small", {}, interval));
}

function intervalMark({ mean, ci_low: low, ci_high: high }, [left, right]) {
  const at = (value) => `${(100 * (value - left)) / (right - left)}%`;
  const zero = shape("line", { class: "zero", x1: at(0), x2: at(0), y1: 0, y2: "100%" });
  const picture = shape("svg", { class: "interval", "aria-hidden": true }, zero);
  if (mean === null) return picture;
  const middle = { y1: "50%", y2: "50%" };
  picture.append(
    shape("line", { class: "reach", x1: at(0), x2: at(mean), ...middle }),
    shape("line", { x1: at(low ?? mean), x2: at(high ?? mean), ...middle }),
    shape("circle", { cx: at(mean), cy: "50%", r: 3.5 }),
  );
  return picture;
}

/** A fan is compared at its last point. */
const lastOf = (estimate) =>
  estimate.t
    ? Object.fromEntries(["mean", "ci_low", "ci_high"].map((key) => [key, estimate[key].at(-1)]))
    : estimate;

function scenarioTable(name, line, levels) {
  const scenarios = Object.entries(line.scenarios);
  const differences = scenarios.map(([, scenario]) => lastOf(scenario.difference[name]));
  const range = extent(
    [[0], ...differences.map((each) => [each.mean, each.ci_low, each.ci_high])],
    0.06,
  );
  const quantilesOf = ({ t, quantiles }) =>
    isChance(line.estimates[name]) || !quantiles
      ? []
      : quantiles.map((each) => (t ? each.at(-1) : each));
  const noteOn = (estimate) =>
    quantilesOf(estimate).map((value, i) =>
      element("small", {}, `${percent(levels[i])}: ${formatted(value)}`),
    );
  const row = (title, estimate, difference) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, title, ...noteOn(estimate)),
      estimateCell(lastOf(estimate)),
      difference ? estimateCell(difference, true) : element("td"),
      element("td", { class: "picture" }, difference && intervalMark(difference, range)),
    );
  const headings = ["Scenario", line.estimates[name].t ? "Last mean" : "Mean", "Difference", ""];
  return element(
    "table",
    { class: "scenarios" },
    ...tableParts(headings, [
      row("as it is", line.estimates[name]),
      ...scenarios.map(([title, { estimates }], i) => row(title, estimates[name], differences[i])),
    ]),
  );
}

/** The quantiles of a comparison say nothing. Only values of 0 and 1 have its variance. */
const isChance = ({ min, max, mean, sd, n }) =>
  min === 0 && max === 1 && Math.abs((sd * sd * (n - 1)) / n - mean * (1 - mean)) < 1e-9;

function answerOf(name, line, body, several) {
  const estimate = line.estimates[name];
  const [mean, interval] = estimateTexts(lastOf(estimate));
  const quantiles = (estimate.t || isChance(estimate) ? [] : (estimate.quantiles ?? [])).map(
    (value, i) => `${percent(body.quantiles[i])} at or below ${formatted(value)}`,
  );
  const notes = [
    `${estimate.t ? "at the last time; " : ""}${percent(body.confidence ?? 0.95)} interval ${interval}`,
    ...(estimate.n < line.meta.count
      ? [`from the ${formatted(estimate.n)} that have a value`]
      : []),
    ...quantiles,
  ];
  return element(
    "div",
    { class: "estimate" },
    several && element("h3", {}, name),
    element("strong", {}, mean),
    ...notes.map((note) => element("span", { class: "quiet" }, note)),
    line.scenarios && scenarioTable(name, line, body.quantiles),
  );
}

function convergenceChart(name, history) {
  const x = history.map((line) => line.meta.count);
  const [y, lows, highs] = ["mean", "ci_low", "ci_high"].map((key) =>
    history.map((line) => line.estimates[name][key]),
  );
  return {
    kind: "convergence",
    title: "The estimate and its interval, as items are added",
    height: 200,
    x: { label: "items", range: [x[0], Math.max(x.at(-1), 2 * x[0])], log: true },
    y: { range: extent([y, lows, highs], 0.05) },
    layers: [
      { kind: "band", x, y: lows, top: highs, alpha: 0.2 },
      { kind: "line", x, y, width: 2 },
    ],
    keys: [["sample", `${name}, in its interval`]],
  };
}

function fanChart(name, line, levels = []) {
  const { t: x, mean, ci_low: lows, ci_high: highs, quantiles = [] } = line.estimates[name];
  const order = quantiles.map((_, i) => i).sort((a, b) => levels[a] - levels[b]);
  const bands = order.slice(0, Math.min(MOST_FANS, Math.ceil(order.length / 2))).map((low, i) => {
    const [y, top] = [quantiles[low], quantiles[order.at(-1 - i)]];
    return y === top ? { kind: "line", x, y, width: 2 } : { kind: "band", x, y, top, alpha: 0.18 };
  });
  const scenarios = Object.entries(line.scenarios ?? {});
  const outer = order.length > 1 ? [order[0], order.at(-1)] : order;
  const others = scenarios.flatMap(([, { estimates }], i) => [
    { kind: "line", x, y: estimates[name].mean, tone: seriesTone(i), width: 2 },
    ...outer.map((level) => ({
      kind: "line",
      x,
      y: estimates[name].quantiles[level],
      tone: seriesTone(i),
      width: 1,
      dash: true,
    })),
  ]);
  return {
    kind: "fan",
    title: `${name} over time`,
    height: 260,
    x: { label: "t", range: extent([x]) },
    y: {
      label: name,
      range: extent([mean, lows, highs, ...quantiles, ...others.map(({ y }) => y)], 0.05),
    },
    layers: [
      ...bands,
      { kind: "band", x, y: lows, top: highs, tone: "theory", alpha: 0.25 },
      { kind: "line", x, y: mean, tone: "theory", width: 2 },
      ...others,
    ],
    keys: [
      ["theory", "the mean, in its interval"],
      ...(bands.length
        ? [["band", `percentiles ${order.map((i) => formatted(100 * levels[i])).join(", ")}`]]
        : []),
      ...scenarios.map(([title], i) => [seriesTone(i), title]),
      ...(others.length && outer.length ? [["", "dashed: a scenario's outer percentiles"]] : []),
    ],
  };
}

/** `history` holds the running replies to `body`, and `state` says whether more are to come. */
export function showEstimates(history, body, state) {
  const line = history.at(-1);
  const names = Object.keys(line.estimates);
  const reached = line.meta.converged && !state ? ", which reached the precision asked for" : "";
  byId("answer").replaceChildren(
    ...names.map((name) => answerOf(name, line, body, names.length > 1)),
    element("p", { class: "quiet" }, `From ${formatted(line.meta.count)} items${state}${reached}.`),
  );
  const fan = names.find((name) => line.estimates[name].t);
  if (fan) showFigures([fanChart(fan, line, body.quantiles)]);
  else
    showFigures(history.length > 1 && !line.scenarios ? [convergenceChart(names[0], history)] : []);
}
