// A fan: the percentiles of many paths at each time.

import { quantileOf, range, sortedOf } from "../model/statistics.js";

const LEVELS = [0.05, 0.25, 0.5, 0.75, 0.95];
const FEWEST_PATHS = 20;
const MOST_POINTS = 300;

export const FAN_KEYS = [
  ["band", "50% and 90% of paths"],
  ["sample", "median"],
];

/** A path's values at increasing `times`. It jumps at its points, and moves at `slope` between. */
function valuesAt(times, { t, y }, slope) {
  let i = 0;
  return times.map((time) => {
    while (t[i + 1] <= time) i++;
    return y[i] + slope * (time - t[i]);
  });
}

/**
 * The layers of the fan of `paths`, each {t, y}. There are none unless all span the same time, as
 * the percentiles of those that last would mislead.
 */
export function fanLayers(paths, slope = 0) {
  const grid = paths[0].t;
  const [start, end] = [grid[0], grid.at(-1)];
  const spans = ({ t, y }) => t[0] === start && t.at(-1) === end && y.every(Number.isFinite);
  if (paths.length < FEWEST_PATHS || !(start < end) || !paths.every(spans)) return [];
  const onGrid = paths.every(({ t }) => t.length === grid.length && t[1] === grid[1]);
  const every = Math.ceil(grid.length / MOST_POINTS);
  const x = onGrid
    ? grid.filter((time, i) => i % every === 0 || time === end)
    : range(MOST_POINTS + 1).map((i) => start + ((end - start) * i) / MOST_POINTS);
  const values = paths.map((path) => valuesAt(x, path, slope));
  const sorted = x.map((_, i) => sortedOf(values.map((path) => path[i])));
  const [lowest, low, median, high, highest] = LEVELS.map((p) =>
    sorted.map((column) => quantileOf(column, p)),
  );
  return [
    { kind: "band", x, y: lowest, top: highest, alpha: 0.16 },
    { kind: "band", x, y: low, top: high, alpha: 0.22 },
    { kind: "line", x, y: median, width: 2.5 },
  ];
}
