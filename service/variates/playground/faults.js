// The service's errors, each at the field that it points to.

import { button, element } from "./dom.js";
import { keysOf } from "./objects.js";

const REPAIR_ADVICE = /or set "repair": true/;
const IMPOSSIBLE = "These cannot all hold at once: the matrix is not positive semi-definite.";
const BLANK = /not ''|at position 1: .* not the end$/;
const UNSPOKEN = ["distribution", "process", "variables", "measures", "match"];

/** A warning, with the pointers that it starts with put into words. */
export const spokenWarning = (warning) =>
  warning.replace(/(\/.*?): /gy, (_, pointer) => {
    const keys = keysOf(pointer).filter((key, i, all) =>
      i === all.length - 1 ? i > 0 || !UNSPOKEN.includes(key) : !UNSPOKEN.includes(key),
    );
    const words = keys.map((key) => (/^\d+$/.test(key) ? +key + 1 : key));
    return words.length ? `${words.join(" ")}: ` : "";
  });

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
    const blank = control?.value === "" && BLANK.test(detail);
    const text = repairable ? IMPOSSIBLE : blank ? "This needs a value." : detail;
    // In a sheet it goes under the row, so that the boxes stay where they are being typed in.
    const row = field.closest(".variable, .reaction");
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
