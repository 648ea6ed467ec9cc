// Running an estimate, with its progress, until it is done or stopped.

import { clearChart } from "./chart.js";
import { byId, showList } from "./dom.js";
import { showEstimates } from "./estimate_views.js";
import { clearFaults, showFaults, spokenWarning } from "./faults.js";
import { linesOf } from "./service.js";

const OPENING_COUNTS = [100, 300, 1000, 3000];

let running;

function showRunning(controller) {
  running = controller;
  byId("run").textContent = running ? "Stop" : "Estimate";
  byId("progress").hidden = !running;
  byId("progress").removeAttribute("value");
}

export function resetEstimate() {
  running?.abort();
  showRunning(undefined);
  clearChart(byId("convergence"));
  clearFaults(byId("estimate"));
  ["answer", "estimate-problem", "estimate-warnings"].forEach((id) => byId(id).replaceChildren());
}

/** The first running report comes after many items, so the early part of the curve is asked for. */
function stagesOf(body) {
  const isPlain = !body.tolerance && !body.scenarios && body.sampling !== "latin_hypercube";
  const counts = isPlain ? OPENING_COUNTS.filter((count) => count < body.count) : [];
  return [...counts.map((count) => ({ ...body, count })), body];
}

/** Starts the estimate that `body` asks for, or stops the one that is running. */
export async function toggleEstimate(body) {
  if (running) return running.abort();
  resetEstimate();
  const own = new AbortController();
  showRunning(own);
  const history = [];
  const show = (state) => showEstimates(history, body, state);
  try {
    for (const stage of stagesOf(body)) {
      for await (const line of linesOf("v1/estimates", stage, own.signal)) {
        own.signal.throwIfAborted();
        const { count, warnings } = line.meta;
        while (history.at(-1)?.meta.count >= count) history.pop();
        history.push(line);
        show(line.done && stage === body ? "" : " so far");
        if (body.count && !body.tolerance) byId("progress").value = count / body.count;
        // The model's own warnings are shown with its draws.
        const asked = warnings.filter((each) => !/^\/(process|distribution)/.test(each));
        showList(byId("estimate-warnings"), stage === body ? asked.map(spokenWarning) : []);
      }
    }
  } catch (error) {
    if (running !== own) return;
    if (own.signal.aborted) return history.length && show(" (stopped)");
    if (history.length) show(", before it failed");
    const placed = error.errors?.length && !showFaults(byId("estimate"), error.errors).length;
    byId("estimate-problem").textContent = placed ? "" : error.message;
  } finally {
    if (running === own) showRunning(undefined);
  }
}
