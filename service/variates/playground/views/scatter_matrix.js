// A record's variables, each against each: points below the diagonal, and rank correlations above.

import { byId, element, shape, update } from "../dom.js";
import * as controls from "../editor/controls.js";
import { binsOf, bodyOf, correlationOf, present, ranksOf, sortedOf } from "../model/statistics.js";
import { compact } from "../model/words.js";
import { columnOf, variablesOf } from "./record_views.js";
import { barsOf } from "./sparks.js";

const MOST_VARIABLES = 6;
const MOST_DOTS = 600;
const MOST_RANKED = 5000;
/** Steps that spread equal whole numbers evenly over a square, the same way every time. */
const NUDGES = [0.7548776662, 0.569840291];

function axisOf(rows, name) {
  const values = columnOf(rows.slice(0, MOST_RANKED), name);
  const numbers = present(values);
  if (typeof numbers[0] !== "number") return undefined;
  const sorted = sortedOf(numbers);
  const [low, high] = bodyOf(sorted);
  const room = sorted.every(Number.isInteger) ? 0.7 : 0;
  const place = (i, nudge) => (values[i] - low + room * ((i * nudge) % 1)) / (high - low + room);
  return low < high ? { name, values, sorted, place, low, high } : undefined;
}

const shared = (x, y) =>
  [...x.values.keys()].filter((i) => x.values[i] !== null && y.values[i] !== null);

function dots(x, y) {
  const points = shared(x, y)
    .slice(0, MOST_DOTS)
    .map((i) => [4 + 92 * x.place(i, NUDGES[0]), 96 - 92 * y.place(i, NUDGES[1])])
    .filter((point) => point.every((at) => 0 <= at && at <= 100))
    .map(([across, down]) => `M${across.toFixed(1)},${down.toFixed(1)}h0`);
  const box = { viewBox: "0 0 100 100", preserveAspectRatio: "none" };
  const named = { role: "img", "aria-label": `${y.name} against ${x.name}` };
  return shape("svg", { class: "dots", ...box, ...named }, shape("path", { d: points.join("") }));
}

function strength(x, y) {
  const both = shared(x, y);
  const ranksIn = ({ values }) => ranksOf(both.map((i) => values[i]));
  const rank = correlationOf(ranksIn(x), ranksIn(y));
  const text = Number.isFinite(rank) ? rank.toFixed(2).replace("-0.00", "0.00") : "–";
  const title = `Rank correlation of ${x.name} and ${y.name}`;
  const cell = element("div", { class: "strength", title }, text);
  cell.style.setProperty("--strength", `${30 * Math.abs(rank) || 0}%`);
  cell.classList.toggle("negative", rank < 0);
  return cell;
}

function diagonal({ name, sorted, low, high }) {
  const ends = [low, high].map((end) => element("span", {}, compact(end, 2)));
  const parts = [element("b", {}, name), barsOf(binsOf(sorted, 24)), element("small", {}, ...ends)];
  return element("div", { class: "diagonal" }, ...parts);
}

/** With too many variables, those shown are the ones `compared`, or else the first and the one in view. */
export function showScatterMatrix(rows, inView, compared, compare) {
  const names = rows.length ? variablesOf(rows) : [];
  const all = names.map((name) => axisOf(rows, name)).filter(Boolean);
  const isCrowded = all.length > MOST_VARIABLES;
  const offered = all.map(({ name }) => name);
  const usual = offered
    .toSorted((a, b) => +(b === inView) - +(a === inView))
    .slice(0, MOST_VARIABLES);
  const kept =
    isCrowded && compared
      ? compared.filter((name) => offered.includes(name)).slice(-MOST_VARIABLES)
      : usual;
  const axes = all.filter(({ name }) => kept.includes(name));
  byId("pairs").hidden = all.length < 2;
  update(byId("compared"), isCrowded && controls.checklist(offered, kept, compare));
  const cells = axes.flatMap((y, row) =>
    axes.map((x, column) =>
      row === column ? diagonal(x) : row > column ? dots(x, y) : strength(x, y),
    ),
  );
  byId("matrix").style.setProperty("--size", String(axes.length));
  byId("matrix").replaceChildren(...cells);
  byId("matrix-note").textContent =
    "Below the diagonal, each point is one draw. Above it are the draws' rank correlations." +
    (isCrowded ? ` Tick up to ${MOST_VARIABLES} variables.` : "");
}
