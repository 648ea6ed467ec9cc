// The service's errors, each at the field that it points to.

import { button, element } from "../dom.js";
import { REMOVED } from "../model/names.js";
import { endsOf } from "../model/typed.js";
import { spokenMessage } from "../model/words.js";

const REPAIR_ADVICE = /or set "repair": true/;
const IMPOSSIBLE = "These cannot all hold at once: the matrix is not positive semi-definite.";
const BLANK = /not ''|at position 1: .* not the end$|empty|required/;
const RANGE_ADVICE =
  "A range stands only for a whole law or variable. Give one number here, or use a variable.";

/** The service's `detail`, or plainer words for what was typed in `control`. */
function wordsFor(detail, control) {
  const text = control?.matches("input") ? control.value.trim() : undefined;
  const [, gone] = detail.match(new RegExp(`unknown name '(.*?)${REMOVED}`)) ?? [];
  if (gone) return `This uses ${gone}, which was removed.`;
  if (text === "" && BLANK.test(detail)) return "This needs a value.";
  const isRange =
    text &&
    endsOf(text) &&
    /^at position|must be|unknown|is needed/.test(detail) &&
    !/quantile/.test(detail);
  return isRange ? RANGE_ADVICE : spokenMessage(detail);
}

export function clearFaults(root) {
  root.querySelectorAll(".fault").forEach((fault) => fault.remove());
  root.querySelectorAll("[aria-invalid]").forEach((control) => {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  });
}

/** Every pointer that a visible field answers for, deepest first. */
function placesIn(root) {
  return [...root.querySelectorAll("[data-pointer]")]
    .filter((field) => !field.closest("[hidden]"))
    .flatMap((field) =>
      [field.dataset.pointer, field.dataset.also].map((pointer) => ({ field, pointer })),
    )
    .filter(({ pointer }) => pointer !== undefined)
    .sort((a, b) => b.pointer.length - a.pointer.length);
}

function placeWithin({ field, pointer: own }, pointer) {
  const rest = pointer.slice(own.length).split("/").slice(1);
  if (!rest.length || !rest.every((step) => /^\d+$/.test(step))) return own ? "" : pointer;
  const nouns = field.querySelector("textarea, table") ? ["Row", "column"] : ["Entry", "part"];
  return rest.map((step, depth) => `${nouns[depth]} ${+step + 1}`).join(", ");
}

/** The checkbox that would let the service repair this field's matrix. */
function repairBoxOf(pointer) {
  return document.getElementById(`field${pointer.replace(/[^/]*$/, "repair")}`);
}

/** Puts each error under the deepest field that its pointer leads into; returns those left over. */
export function showFaults(root, errors) {
  const places = placesIn(root);
  return errors.filter(({ pointer, detail }, index) => {
    const place = places.find((each) => `${pointer}/`.startsWith(`${each.pointer}/`));
    if (!place) return true;
    const { field } = place;
    const id = `${root.id}-fault-${index}`;
    const control =
      field.querySelector(":scope > :is(input, textarea):not(.name)") ??
      field.querySelector(":scope > select");
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-errormessage", id);
    const repairable = place.pointer && REPAIR_ADVICE.test(detail) && repairBoxOf(pointer);
    const text = repairable ? IMPOSSIBLE : wordsFor(detail, control);
    // In a sheet it goes under the row, so that the boxes stay where they are being typed in.
    const row = field.closest(".variable, .reaction, .station, .decision");
    const label = row && row !== field && (control?.labels[0]?.textContent ?? control?.ariaLabel);
    const where = [label, placeWithin(place, pointer)].filter(Boolean).join(", ");
    const fault = element(
      "p",
      { class: "fault", id },
      where ? `${where}: ${text}` : text,
      !!repairable && button("Use the nearest valid matrix", () => repairBoxOf(pointer).click()),
    );
    if (row) row.append(fault);
    else if (control) control.after(fault);
    else field.append(fault);
    for (let fold = field; (fold = fold.closest("details")); fold = fold.parentElement)
      fold.open = true;
    return false;
  });
}
