// The charts of the study in view.

import { byId, element } from "../dom.js";
import { clearChart, showChart } from "./chart.js";

/** One figure for each of `charts`, reusing those that are there. */
export function showFigures(charts) {
  const holder = byId("study-figures");
  const figures = [...holder.children];
  for (const spare of figures.slice(Math.max(1, charts.length))) {
    clearChart(spare);
    spare.remove();
  }
  if (!charts.length) clearChart(figures[0]);
  charts.forEach((chart, i) =>
    showChart(figures[i] ?? holder.appendChild(element("figure")), chart),
  );
}

export const clearFigures = () => showFigures([]);
