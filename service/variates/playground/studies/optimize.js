// The search for the best decisions: which numbers are free, the objective and the constraints.

import { button, byId, element, removeButton } from "../dom.js";
import * as controls from "../editor/controls.js";
import { childSlot, optionalSlot, rootSlot } from "../editor/slots.js";
import { objectiveOf, plainNumbersOf, rangeAround, withDecided } from "../model/decisions.js";
import { GOALS } from "../model/names.js";
import { arrayOr, isEmpty, objectOr, own, without } from "../model/objects.js";
import { specOf } from "../model/state.js";
import { formulaOf } from "../model/typed.js";
import { showOptimum } from "../views/optimum.js";
import { measureEditor } from "./measures.js";

const GOAL_NAMES = { maximize: "Maximise", minimize: "Minimise", solve: "Solve" };

function decisionLine(forms, slot) {
  const boxOf = (name) => controls.scalar(childSlot(slot, name), forms.readValue);
  return element(
    "div",
    {
      class: "decision",
      role: "group",
      "aria-label": `Range of ${slot.name}`,
      "data-pointer": slot.pointer,
    },
    element("b", {}, slot.name),
    ...(slot.value?.values
      ? [controls.list(childSlot(slot, "values"), false, () => false)]
      : [
          boxOf("low"),
          boxOf("high"),
          controls.checkbox(childSlot(slot, "integer", { name: "whole" })),
        ]),
  );
}

function decisionEditor(forms, root) {
  const slot = optionalSlot(childSlot(root, "decisions"));
  const [numbers, decisions] = [plainNumbersOf(specOf(forms.state)), objectOr(slot.value)];
  const chosen = (names) =>
    slot.set(
      Object.fromEntries(
        names.map((name) => [name, own(decisions, name) ?? rangeAround(numbers[name])]),
      ),
    );
  return element(
    "div",
    { class: "fields", "data-pointer": slot.pointer },
    element("h3", {}, "Numbers to decide"),
    isEmpty(numbers) &&
      element(
        "small",
        {},
        "A decision is a variable, or a constant of your own equations, that is a plain number. This model has none. A process can be a row of a New model, with such a variable as a parameter.",
      ),
    controls.checklist(Object.keys(numbers), Object.keys(decisions), chosen),
    ...Object.keys(decisions).map((name) => decisionLine(forms, childSlot(slot, name))),
  );
}

function objectiveLine(forms, root) {
  const [goal, text] = objectiveOf(forms.state);
  const store = (wanted, formula) => root.set({ ...without(root.value, GOALS), [wanted]: formula });
  return element(
    "div",
    { class: "line", "data-pointer": `/${goal}` },
    controls.select(Object.entries(GOAL_NAMES), goal, (wanted) => store(wanted, text), {
      "aria-label": "Goal",
    }),
    controls.textBox(text, (typed) => store(goal, formulaOf(typed)), {
      id: "objective",
      class: "code",
      "aria-label": "Objective",
    }),
  );
}

function form(forms) {
  const root = rootSlot(forms.store, "optimize");
  const measures = measureEditor(forms, "Measures");
  const slot = optionalSlot(childSlot(root, "subject_to"));
  const constraints = arrayOr(slot.value).map((text, i) => {
    const each = childSlot(slot, i);
    return element(
      "div",
      { class: "line", "data-pointer": each.pointer },
      element("label", { for: `constraint-${i}` }, i ? "and" : "subject to"),
      controls.textBox(text, each.set, {
        id: `constraint-${i}`,
        class: "code",
        "aria-label": `Constraint ${i + 1}`,
        placeholder: "mean(late) <= 0.05",
      }),
      removeButton(`constraint ${i + 1}`, () => each.set(undefined)),
    );
  });
  const add = () => {
    slot.set([...arrayOr(slot.value), ""]);
    byId(`constraint-${constraints.length}`).focus();
  };
  return [
    measures.list,
    decisionEditor(forms, root),
    element("h3", {}, "Objective"),
    objectiveLine(forms, root),
    ...constraints,
    element(
      "small",
      {},
      "Use the decisions, and mean(m), sd(m) or quantile(m, 0.9) of a measure m.",
    ),
    element(
      "div",
      { class: "row" },
      measures.add,
      button("Add a constraint", add, { class: "add" }),
    ),
  ];
}

/** @type {import("./panel.js").StudyPanel} */
export const OPTIMIZE = {
  verb: "Optimise",
  counted: { label: "Items each", pointer: "/optimize/count" },
  form,
  show: (lines, body, status, store) =>
    showOptimum(lines.at(-1), body, status, (decisions) =>
      store.apply(withDecided(store.state, decisions)),
    ),
};
