// The small histogram in each row of a sheet.

import { button, digitsFor, element, formatted, shape } from "./dom.js";
import { binsOf, present, quantileOf, sortedOf, tally } from "./statistics.js";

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
export function spanOf(sorted) {
  const ends = [quantileOf(sorted, 0.05), quantileOf(sorted, 0.95)];
  const texts = ends.map((end) => formatted(end, digitsFor(end, ends[1] - ends[0])));
  return [...new Set(texts)].join(" to ");
}

function summaryOf(values) {
  if (!values.length) return [undefined, "always null"];
  if (Array.isArray(values[0])) return [undefined, `${values[0].length} values`];
  if (typeof values[0] === "number") {
    const sorted = sortedOf(values);
    return [sorted[0] < sorted.at(-1) && barsOf(binsOf(sorted, BARS)), spanOf(sorted)];
  }
  const counts = [...tally(values)].sort((a, b) => b[1] - a[1]).slice(0, BARS);
  const [label, count] = counts[0];
  const share = formatted((100 * count) / values.length, 2);
  return [barsOf(counts.map((each) => each[1])), `${share}% ${label}`];
}

/** `items` are rows or paths, and a state is shown at its end. `chosen(name)` follows a click. */
export function showSparks(items, chosen) {
  for (const cell of document.querySelectorAll(".spark")) {
    const { name } = cell.dataset;
    const depth = cell.parentElement.dataset.pointer.split("/").length - 1;
    cell.replaceChildren();
    if (depth !== 3 || !items.length || !Object.hasOwn(items[0], name)) continue;
    const isState = cell.parentElement.dataset.pointer.startsWith("/process/initial/");
    const values = present(items.map((item) => (isState ? item[name].at(-1) : item[name])));
    const [picture, text] = summaryOf(values);
    const title = `${name}${isState ? " at the end" : ""}: ${text}. Click to plot it.`;
    const spark = button(element("small", {}, isState ? `→ ${text}` : text), () => chosen(name), {
      title,
    });
    if (picture) spark.prepend(picture);
    cell.append(spark);
  }
}
