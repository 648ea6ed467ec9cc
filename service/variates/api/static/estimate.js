// Running an estimate, and showing it converge.

import { clearChart, extent, showChart } from "./chart.js";
import { byId, clearFaults, element, formatted, showFaults, showList } from "./dom.js";
import { linesOf } from "./service.js";
import { scalarOf } from "./tables.js";

const OPENING_COUNTS = [100, 300, 1000, 3000];
const ONE_NUMBER = "This measure is a series; reduce it with last(...), mean(...) or max(...).";

let running;

function showHistory(history, state) {
  const { count, mean, ci_low: low, ci_high: high } = history.at(-1);
  const digits =
    Math.min(12, Math.max(4, Math.ceil(Math.log10(Math.abs(mean) / (high - low))) + 2)) || 4;
  const interval = `95% interval ${formatted(low, digits)} to ${formatted(high, digits)}, from ${formatted(count)} items${state}`;
  byId("answer").replaceChildren(
    element("strong", {}, formatted(mean, digits)),
    element("span", { class: "quiet" }, interval),
  );
  const [x, y, lows, highs] = ["count", "mean", "ci_low", "ci_high"].map((name) =>
    history.map((each) => each[name]),
  );
  showChart(byId("convergence"), {
    kind: "convergence",
    title: "The estimate and its interval, as items are added",
    height: 220,
    x: { label: "items", range: [x[0], Math.max(x.at(-1), 2 * x[0])], log: true },
    y: { range: extent([y, lows, highs], 0.05) },
    layers: [
      { kind: "band", x, y: lows, top: highs, alpha: 0.2 },
      { kind: "line", x, y, width: 2 },
    ],
    keys: [["sample", "the estimate, in its 95% interval"]],
  });
}

export const stopEstimate = () => running?.abort();

export function resetEstimate() {
  stopEstimate();
  running = undefined;
  byId("run").textContent = "Estimate";
  clearChart(byId("convergence"));
  clearFaults(byId("estimate"));
  ["answer", "estimate-problem", "estimate-warnings"].forEach((id) => byId(id).replaceChildren());
}

/** Starts one for `request`, or stops the one that is running. */
export async function toggleEstimate({ fields, ...request }) {
  if (running) return stopEstimate();
  resetEstimate();
  const own = (running = new AbortController());
  const measure = byId("measure").value;
  const total = scalarOf(byId("trials").value.trim());
  const history = [];
  byId("run").textContent = "Stop";
  try {
    // The first running report comes after many items, so the early part of the curve is asked for.
    for (const count of [...OPENING_COUNTS.filter((each) => each < total), total]) {
      for await (const line of linesOf(
        "v1/estimates",
        { ...request, measures: { measure }, count },
        own.signal,
      )) {
        if (line.estimates.measure.t) throw new Error(ONE_NUMBER);
        if (line.meta.count <= (history.at(-1)?.count ?? 0)) continue;
        history.push({ count: line.meta.count, ...line.estimates.measure });
        showHistory(history, line.done && count === total ? "" : " so far");
        showList(
          byId("estimate-warnings"),
          line.meta.warnings.filter((each) => each.startsWith("/measures")),
        );
      }
    }
  } catch (error) {
    if (running !== own) return;
    if (own.signal.aborted) return history.length && showHistory(history, " (stopped)");
    const placed = error.errors?.length && !showFaults(byId("estimate"), error.errors).length;
    byId("estimate-problem").textContent = placed ? "" : error.message;
  } finally {
    if (running === own) [running, byId("run").textContent] = [undefined, "Estimate"];
  }
}
