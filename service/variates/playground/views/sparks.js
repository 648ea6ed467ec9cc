// The small histogram in each row of a sheet.

import { button, element, elementsAt, shape } from "../dom.js";
import { isObject } from "../model/objects.js";
import { binsOf, present, quantileOf, sortedOf, tally } from "../model/statistics.js";
import { compact, digitsFor, formatted } from "../model/words.js";
import { isIds, isMoments } from "./text_views.js";

const BARS = 28;

export function barsOf(counts) {
  const tallest = Math.max(...counts);
  const width = Math.max(counts.length, 6);
  const start = (width - counts.length) / 2;
  const bars = counts.map((count, i) => `M${start + i},1v${-count / tallest}h0.85V1z`);
  const box = { viewBox: `0 0 ${width} 1`, preserveAspectRatio: "none", "aria-hidden": true };
  return shape("svg", { class: "bars", ...box }, shape("path", { d: bars.join("") }));
}

/** The middle 90% of a sample, in words. */
export function spanOf(sorted, spell = formatted) {
  const ends = [quantileOf(sorted, 0.05), quantileOf(sorted, 0.95)];
  const texts = ends.map((end) => spell(end, digitsFor(end, ends[1] - ends[0])));
  return [...new Set(texts)].join(" to ");
}

function summaryOf(values) {
  if (!values.length) return [undefined, "always null"];
  if (isObject(values[0])) return [undefined, values[0].t ? "a path" : "a row"];
  if (Array.isArray(values[0])) {
    const [picture, text] = summaryOf(values.map((each) => each.length));
    return [
      picture,
      `${text} ${isObject(values.find((each) => each.length)?.[0]) ? "rows" : "values"}`,
    ];
  }
  if (isMoments(values)) {
    const days = sortedOf(values.map((each) => Date.parse(each)));
    return [days[0] < days.at(-1) && barsOf(binsOf(days, BARS)), values[0]];
  }
  if (isIds(values)) return [undefined, values[0]];
  if (typeof values[0] === "number") {
    const sorted = sortedOf(values);
    return [sorted[0] < sorted.at(-1) && barsOf(binsOf(sorted, BARS)), spanOf(sorted, compact)];
  }
  const counts = [...tally(values)].sort((a, b) => b[1] - a[1]).slice(0, BARS);
  const [label, count] = counts[0];
  const share = formatted((100 * count) / values.length, 2);
  return [barsOf(counts.map((each) => each[1])), `${share}% ${label}`];
}

/**
 * The sheets whose rows have a histogram, by their pointers.
 * @type {Map<string, any>}
 */
const READINGS = new Map([
  ["/distribution/variables", { of: (row, name) => row[name] }],
  ["/process/constants", { of: (path, name) => path[name] }],
  ["/process/initial", { of: (path, name) => path[name].at(-1), when: " at the end", mark: "→ " }],
  ["/process/marks/variables", { of: (path, name) => path[name], pooled: true }],
  ["/process/attributes", { of: (path, name) => path[name], pooled: true }],
  ["/process/variables", { of: (row, name) => row[name], when: " at the first step", apart: true }],
]);

/**
 * `items` are rows or paths, and `firstStep` the rows of a recurrence's variables, which its paths
 * do not hold. `chosen(name)` follows a click.
 */
export function showSparks(items, firstStep, chosen) {
  for (const cell of elementsAt(".spark")) {
    const { name } = cell.dataset;
    const reading = READINGS.get(cell.parentElement.dataset.pointer.replace(/\/[^/]*$/, ""));
    const source = reading?.apart ? firstStep : items;
    cell.replaceChildren();
    if (!reading || !isObject(source[0]) || !Object.hasOwn(source[0], name)) continue;
    const { of, when = "", mark = "", pooled, apart } = reading;
    const values = source.map((item) => of(item, name));
    const [picture, text] = summaryOf(present(pooled ? values.flat() : values));
    const title = `${name}${when}: ${text}.${apart ? "" : " Click to plot it."}`;
    const caption = element("small", {}, mark + text);
    const spark = button(caption, () => chosen(name), { title, disabled: apart });
    if (picture) spark.prepend(picture);
    cell.append(spark);
  }
}
