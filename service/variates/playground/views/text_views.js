// Views of text that is no label: dates, and ids.

import { range, sortedOf } from "../model/statistics.js";
import { formatted } from "../model/words.js";

const MOMENT = /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/;
const DAY_MS = 86_400_000;
const MOMENT_BARS = 40;
const MOST_LABELS = 700;

export const isMoments = (values) =>
  typeof values[0] === "string" && values.every((each) => MOMENT.test(each));
export const isIds = (values) =>
  typeof values[0] === "string" && new Set(values).size > MOST_LABELS;

export function momentView(values, name) {
  const days = sortedOf(values.map((each) => Date.parse(each) / DAY_MS));
  const [low, high] = [days[0], days.at(-1)];
  const isWhole = days.every(Number.isInteger);
  const step = isWhole
    ? Math.ceil((high - low + 1) / MOMENT_BARS)
    : (high - low) / MOMENT_BARS || 1;
  const count = isWhole ? Math.ceil((high - low + 1) / step) : MOMENT_BARS;
  const y = Array(count).fill(0);
  days.forEach(
    (day) => (y[Math.min(count - 1, Math.floor((day - low) / step))] += 1 / days.length),
  );
  const x = range(count).map((i) => low + step * (i + 0.5) - 0.5 * +isWhole);
  const [from, to] = high - low < 3 && !isWhole ? [5, 16] : [0, 10];
  const spell = (day) => new Date(day * DAY_MS).toISOString().slice(from, to).replace("T", " ");
  const chart = {
    kind: "histogram",
    x: { label: name, range: [low - step, high + step], spell, whole: isWhole },
    y: { label: "share", range: [0, 1.08 * Math.max(...y)] },
    layers: [{ kind: "bars", x, y, step, alpha: 0.6 }],
    keys: [["sample", "sample"]],
  };
  const texts = values.toSorted();
  return {
    chart,
    rows: [],
    headline: [
      [`earliest ${name}`, texts[0]],
      ["latest", texts.at(-1)],
    ],
  };
}

export function idView(values, name) {
  const headline = [
    [
      `different values of ${name}`,
      `${formatted(new Set(values).size)} of ${formatted(values.length)}`,
    ],
  ];
  return { rows: [], headline };
}
