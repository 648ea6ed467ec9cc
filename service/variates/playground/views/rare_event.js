// What a search for a rare event found: its chance, the tail that leads to it, and examples.

import { byId, element, tableParts, update } from "../dom.js";
import { isEmpty } from "../model/objects.js";
import { scalarOf } from "../model/tables.js";
import { formatted } from "../model/words.js";
import { extent } from "./chart.js";
import { estimateCell } from "./estimate_views.js";
import { showFigures } from "./figures.js";
import { itemTable } from "./first_draws.js";

/** @type {Intl.NumberFormatOptions} */
const ODDS = { notation: "compact", compactDisplay: "long", maximumSignificantDigits: 2 };

function tailChart(levels, event) {
  const reached = levels.filter(({ probability }) => probability > 0);
  const [x, y] = [
    reached.map((level) => level.threshold),
    reached.map((level) => Math.log10(level.probability)),
  ];
  const sides = event.split(/[<>]=?/).map((side) => side.trim());
  const varying = sides.filter((side) => typeof scalarOf(side) === "string");
  return {
    kind: "tail",
    title: "The chance of passing each threshold",
    height: 240,
    x: {
      label: varying.length === 1 ? varying[0] : "the difference of the two sides",
      range: extent([x], 0.05),
    },
    y: {
      label: "chance of passing it",
      range: [Math.floor(Math.min(...y) - 0.2), 0],
      powers: true,
      whole: true,
    },
    layers: [
      { kind: "line", x, y, width: 2 },
      { kind: "dots", x, y, width: 3 },
      { kind: "dots", x: x.slice(-1), y: y.slice(-1), tone: "theory", width: 6 },
    ],
    keys: [
      ["sample", "levels on the way"],
      ["theory", "the last level"],
    ],
  };
}

function givenTable(given, measures) {
  const rows = Object.entries(given).map(([name, estimate]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name === "measure" ? measures[name] : name),
      estimateCell(estimate),
    ),
  );
  return element("table", { class: "compared" }, ...tableParts(["Given the event", "Mean"], rows));
}

export function showRareEvent({ probability, given, examples, levels, meta }, body, status) {
  const { mean, ci_low: low, ci_high: high } = probability;
  const odds =
    mean > 0 &&
    `about 1 in ${mean < 1e-15 ? formatted(1 / mean, 2) : (1 / mean).toLocaleString("en-US", ODDS)}`;
  const interval = `${formatted(100 * (body.confidence ?? 0.95))}% interval ${formatted(low, 3)} to ${formatted(high, 3)}`;
  const notes = mean === null ? [] : [odds, interval].filter(Boolean);
  update(
    byId("answer"),
    element(
      "div",
      { class: "estimate" },
      element("strong", {}, formatted(mean, 3)),
      ...notes.map((note) => element("span", { class: "quiet" }, note)),
    ),
    mean > 0 && !isEmpty(given) && givenTable(given, body.measures),
    element("p", { class: "quiet" }, `From ${formatted(meta.count)} evaluations${status}.`),
  );
  showFigures(levels?.length > 1 ? [tailChart(levels, body.event)] : []);
  const table = element(
    "table",
    { class: "items" },
    ...itemTable(examples, "Example", (i) => i + 1),
  );
  update(
    byId("findings"),
    ...(examples.length
      ? [
          element("h3", {}, "What it looks like"),
          element("div", { class: "scroll", tabindex: 0 }, table),
        ]
      : []),
  );
}
