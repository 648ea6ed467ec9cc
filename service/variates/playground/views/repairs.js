// The correlations that were used, where those that were typed had to be repaired.

import { element, elementsAt } from "../dom.js";
import { pairTable } from "../editor/correlations.js";
import { keysOf, valueAt } from "../model/objects.js";
import { converted, matrixFor } from "../model/pairs.js";

/** `theory` is the description of `request`, which drew with these `warnings`. */
export function showRepairs(request, theory, warnings) {
  for (const holder of elementsAt(".repaired")) {
    const pointer = holder.dataset.of;
    const [, field, index, measure, ...rest] = keysOf(pointer);
    const used = field === "dependence" && !rest.length && theory.dependence?.[index];
    const wasRepaired = warnings.some(
      (each) => each.startsWith(`${pointer}: `) && each.includes("repaired"),
    );
    holder.replaceChildren();
    if (!wasRepaired || !used?.correlation) continue;
    const names = valueAt(request, keysOf(pointer).with(-1, "variables"));
    const matrix = converted(
      matrixFor(used.correlation, used.variables, names),
      "correlation",
      measure,
    );
    holder.append(
      element(
        "small",
        {},
        `The nearest valid ones, which are used${measure === "pearson" ? ", as latent correlations" : ""}:`,
      ),
      pairTable(names, (i, j) => matrix[i][j].toFixed(2)),
    );
  }
}
