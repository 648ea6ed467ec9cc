// The chance of a rare event.

import { element } from "../dom.js";
import * as controls from "../editor/controls.js";
import { childSlot, rootSlot } from "../editor/slots.js";
import { magnitudeOf } from "../model/tables.js";
import { formulaOf } from "../model/typed.js";
import { showRareEvent } from "../views/rare_event.js";
import { measureEditor } from "./measures.js";

const USUAL_COUNT = 1e6;

function form(forms) {
  const root = rootSlot(forms.store, "rare");
  const measures = measureEditor(forms, "Means, given the event");
  const description = "A comparison by < or >. Several may be joined by “and” or “or”.";
  const event = childSlot(root, "event", { schema: { description }, placeholder: "loss > 1e6" });
  return [
    controls.formula(event, formulaOf),
    measures.list,
    element("div", { class: "row" }, measures.add),
    controls.scalar(childSlot(root, "examples", { placeholder: "0" }), magnitudeOf),
  ];
}

/** @type {import("./panel.js").StudyPanel} */
export const RARE_EVENT = {
  verb: "Search",
  counted: { label: "Evaluations", pointer: "/rare/count" },
  form,
  progressOf: ({ meta }, body) => meta.count / (body.count ?? USUAL_COUNT),
  show: (lines, body, status) => showRareEvent(lines.at(-1), body, status),
};
