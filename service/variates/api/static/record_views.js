// Plots and statistics of a record's rows. A view is a name and a function that gives {chart, rows}.

import { sampleViews } from "./sample_views.js";

export function recordViews(rows) {
  const names = Object.keys(rows[0]).slice(1).reverse();
  return names.map((name) => {
    const values = rows.map((row) => row[name]).filter((value) => value !== null);
    const theory = { support: typeof values[0] === "string" ? [...new Set(values)] : [] };
    return [name, sampleViews(values, theory, async () => ({}))[0][1]];
  });
}
