// What drives a record's variable: the service's sensitivity indices, beside each input's swing.
// Correlated inputs have one index between them, so each one's own is read from the draws.

import { byId, element, shape, tableParts } from "../dom.js";
import { groupBy, isObject } from "../model/objects.js";
import { explainedShare, meanOf, present, quantileOf, sortedOf } from "../model/statistics.js";
import { compact, digitsFor, formatted, listed } from "../model/words.js";
import { documentOf } from "../service.js";
import { extent } from "./chart.js";
import { columnOf } from "./record_views.js";
import { isIds, isMoments } from "./text_views.js";

const MOST_INPUTS = 12;
const TAIL = 0.1;
const FEWEST_ROWS = 1000;

/** The outcome's mean where an input is in its lowest tenth, and in its highest; or over labels. */
function swingOf(rows, input, outcome) {
  const known = rows.filter((row) => row[input] !== null && row[outcome] !== null);
  const meanOver = (some) => meanOf(columnOf(some, outcome));
  if (typeof known[0]?.[input] === "string") {
    const labels = columnOf(known, input);
    if (isMoments(labels) || isIds(labels)) return undefined;
    const means = sortedOf([...groupBy(known, (row) => row[input]).values()].map(meanOver));
    return [means[0], means.at(-1)];
  }
  if (typeof known[0]?.[input] !== "number") return undefined;
  const sorted = sortedOf(columnOf(known, input));
  const [low, high] = [quantileOf(sorted, TAIL), quantileOf(sorted, 1 - TAIL)];
  // An input that is nearly always one value, such as a rare event, is compared with the rest.
  const above = low < high ? (value) => value >= high : (value) => value > high;
  const sides = [(value) => value <= low, above].map((test) =>
    known.filter((row) => test(row[input])),
  );
  return sides.every((side) => side.length) ? sides.map(meanOver) : undefined;
}

const bar = (kind, from, to) =>
  shape("rect", {
    class: kind,
    x: `${Math.min(from, to)}%`,
    width: `${Math.abs(to - from)}%`,
    y: "15%",
    height: "70%",
    rx: 2,
  });

function swingCell(swing, centre, [left, right]) {
  if (!swing) return element("td");
  const at = (value) => (100 * (value - left)) / (right - left);
  const [least, most] = swing
    .toSorted((a, b) => a - b)
    .map((end) => element("small", {}, compact(end, digitsFor(end, right - left))));
  const picture = shape(
    "svg",
    { "aria-hidden": true },
    bar("low", at(centre), at(swing[0])),
    bar("high", at(centre), at(swing[1])),
  );
  return element("td", {}, element("div", { class: "swing" }, least, picture, most));
}

const clipped = (share) => Math.max(0, Math.min(100, 100 * share));
const text = ({ mean }) => `${Math.round(clipped(mean))}%`;

function ownShareCell(rows, input, outcome) {
  const known = rows.filter((row) => row[input] !== null);
  if (known.length < FEWEST_ROWS) return element("td");
  const mean = explainedShare(columnOf(known, input), columnOf(known, outcome));
  const picture = shape("svg", { "aria-hidden": true }, bar("first", 0, clipped(mean)));
  const title = `What knowing ${input} alone would explain, judging by the draws.`;
  const figure = element("small", {}, text({ mean }));
  return element("td", { title }, element("div", { class: "share" }, picture, figure));
}

function shareCell({ first_order: first, total }) {
  const interval = ({ ci_low, ci_high }) =>
    `${formatted(100 * ci_low, 3)} to ${formatted(100 * ci_high, 3)}%`;
  const title = `Alone: ${text(first)} (${interval(first)}). With interactions: ${text(total)} (${interval(total)}).`;
  const picture = shape(
    "svg",
    { "aria-hidden": true },
    bar("total", 0, clipped(total.mean)),
    bar("first", 0, clipped(Math.min(first.mean, total.mean))),
  );
  const same = Math.abs(total.mean - first.mean) < 0.01;
  const figure = element(
    "small",
    {},
    same ? text(total) : `${text(first).slice(0, -1)}–${text(total)}`,
  );
  return element("td", { title }, element("div", { class: "share" }, picture, figure));
}

function overlapNote({ members, indices }) {
  const names = listed(members.map(({ name }) => name));
  return `The shares of ${names} overlap, as they are correlated. Together they have ${text(indices.total)}.`;
}

function showTable(groups, draws, outcome) {
  const centre = meanOf(present(columnOf(draws, outcome)));
  const swings = groups.flatMap(({ members }) => members.map(({ swing }) => swing ?? []));
  const range = extent([[centre], ...swings]);
  const rows = groups.flatMap(({ members, indices }) =>
    members.map(({ name, swing }) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, name),
        swingCell(swing, centre, range),
        indices && (members.length > 1 ? ownShareCell(draws, name, outcome) : shareCell(indices)),
      ),
    ),
  );
  const headings = [
    "Input",
    `Mean of ${outcome}`,
    ...(groups[0].indices ? ["Share of variance"] : []),
  ];
  byId("tornado").replaceChildren(...tableParts(headings, rows));
}

/** {inputs} by name, or else {reason}. */
async function indicesOf({ distribution, seed, stream }, outcome, hasNulls, signal) {
  if (distribution.condition != null) return { reason: "the model has a condition" };
  if (hasNulls) return { reason: `${outcome} sometimes has no value` };
  const body = { distribution, seed, stream, measures: { outcome } };
  try {
    return (await documentOf("v1/sensitivity", body, signal)).sensitivity.outcome;
  } catch (error) {
    return { reason: error.message };
  }
}

export async function showTornado(request, rows, outcome, signal) {
  const { variables = {} } = request.distribution ?? {};
  const values = present(columnOf(rows, outcome));
  const laws = Object.keys(variables).filter((name) => isObject(variables[name]));
  const varies = typeof values[0] === "number" && values.some((value) => value !== values[0]);
  byId("drivers").hidden = !varies || !laws.some((name) => name !== outcome);
  if (byId("drivers").hidden) return;
  byId("drivers").ariaBusy = "true";
  const { inputs, reason } = await indicesOf(request, outcome, values.length < rows.length, signal);
  if (signal.aborted) return;
  const widthOf = ({ swing }) => (swing ? Math.abs(swing[1] - swing[0]) : 0);
  const sizeOf = ({ indices, members }) => indices?.total.mean ?? widthOf(members[0]);
  const groups = Object.entries(inputs ?? Object.fromEntries(laws.map((name) => [name, undefined])))
    .map(([names, indices]) => ({
      indices,
      members: names
        .split("+")
        .map((name) => ({
          name,
          swing: name === outcome ? undefined : swingOf(rows, name, outcome),
        }))
        .sort((a, b) => widthOf(b) - widthOf(a)),
    }))
    .filter(({ indices }) => indices?.total.mean !== 0)
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  byId("drivers").ariaBusy = "false";
  byId("drivers").hidden = groups
    .flatMap(({ members }) => members)
    .every(({ name }) => name === outcome);
  if (byId("drivers").hidden) return;
  byId("drivers-title").textContent = `What drives ${outcome}`;
  showTable(groups.slice(0, MOST_INPUTS), rows, outcome);
  const interacts = groups.some(
    ({ indices, members }) =>
      members.length === 1 && indices?.total.mean - indices?.first_order.mean >= 0.01,
  );
  byId("tornado-note").textContent = [
    reason && `There are no shares of variance: ${reason}.`,
    ...groups.filter(({ members }) => members.length > 1).map(overlapNote),
    interacts && "A share runs from the input's effect alone to its effect with the others.",
    groups.length > MOST_INPUTS && `The first ${MOST_INPUTS} of ${groups.length} are shown.`,
  ]
    .filter(Boolean)
    .join(" ");
}
