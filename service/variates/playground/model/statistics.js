// Summaries of a sample, for its plots.

import { groupBy } from "./objects.js";

export const range = (length) => Array.from({ length }, (_, index) => index);
export const meanOf = (values) => values.reduce((sum, value) => sum + value / values.length, 0);
export const rootOf = (variance) => (typeof variance === "number" ? Math.sqrt(variance) : null);
export const sortedOf = (values) => Float64Array.from(values).sort();
export const quantileOf = (sorted, p) => sorted[Math.max(0, Math.ceil(p * sorted.length) - 1)];
export const present = (values) => values.filter((value) => value != null);

export function sdOf(values) {
  const mean = meanOf(values);
  return Math.sqrt(
    values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1),
  );
}

export function tally(values) {
  const counts = new Map();
  values.forEach((value) => counts.set(value, (counts.get(value) ?? 0) + 1));
  return counts;
}

/** Equal values share the mean of their ranks. */
export function ranksOf(values) {
  const spans = new Map();
  sortedOf(values).forEach((value, i) => spans.set(value, [spans.get(value)?.[0] ?? i, i]));
  return values.map((value) => meanOf(spans.get(value)));
}

export function correlationOf(x, y) {
  const [xMean, yMean] = [meanOf(x), meanOf(y)];
  const products = x.reduce((sum, value, i) => sum + (value - xMean) * (y[i] - yMean), 0);
  return products / (x.length - 1) / (sdOf(x) * sdOf(y));
}

/**
 * The share of the variance of `y` that is explained by `x` alone, whatever `x` is correlated with.
 * It is that between slices of `x`, less what the noise within them adds.
 */
export function explainedShare(x, y) {
  const width = Math.sqrt(x.length);
  const slices = typeof x[0] === "number" ? ranksOf(x).map((rank) => Math.floor(rank / width)) : x;
  const groups = [...groupBy(y, (_, i) => slices[i]).values()];
  const squares = (values) => (values.length > 1 ? sdOf(values) ** 2 * (values.length - 1) : 0);
  const within = groups.reduce((sum, group) => sum + squares(group), 0);
  return 1 - within / (y.length - groups.length) / sdOf(y) ** 2;
}

/** The range of a sample without its extremes, which would squeeze the rest into a corner. */
export function bodyOf(sorted) {
  const [low, high] = [quantileOf(sorted, 0.002), quantileOf(sorted, 0.995)];
  return low < high ? [low, high] : [sorted[0], sorted.at(-1)];
}

/** The counts in at most `most` bins across the body of a sample. Whole numbers are not split. */
export function binsOf(sorted, most) {
  const [low, high] = bodyOf(sorted);
  const whole = sorted.every(Number.isInteger);
  const step = whole ? Math.ceil((high - low + 1) / most) : (high - low) / most || 1;
  const counts = Array(whole ? Math.ceil((high - low + 1) / step) : most).fill(0);
  for (const value of sorted)
    if (low <= value && value <= high)
      counts[Math.min(counts.length - 1, Math.floor((value - low) / step))]++;
  return counts;
}
