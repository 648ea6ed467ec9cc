// Building elements. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children.filter((child) => child !== undefined && child !== false));
  return made;
}

export function options(pairs) {
  return pairs.map(([value, text]) => element("option", { value }, text));
}

export function showList(list, texts) {
  list.replaceChildren(...texts.map((text) => element("li", {}, text)));
}

export function formatted(value, digits = 4) {
  if (typeof value !== "number") return value ?? "–";
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1);
  const rounding =
    size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-US", rounding);
}

export function clearFaults(root) {
  root.querySelectorAll(".fault").forEach((fault) => fault.remove());
  root.querySelectorAll("[aria-invalid]").forEach((control) => {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  });
}

/** Puts each error under the deepest field that its pointer leads into; returns those left over. */
export function showFaults(root, errors) {
  const fields = [...root.querySelectorAll("[data-pointer]")].filter(
    (field) => !field.closest("[hidden]"),
  );
  const places = fields.flatMap((field) =>
    field.dataset.pointer.split(" ").map((pointer) => ({ field, pointer })),
  );
  places.sort((a, b) => b.pointer.length - a.pointer.length);
  return errors.filter(({ pointer, detail }, index) => {
    const place = places.find((each) => `${pointer}/`.startsWith(`${each.pointer}/`));
    if (!place) return true;
    const rest = pointer.slice(place.pointer.length).split("/").slice(1);
    const counted = rest.length && rest.every((step) => /^\d+$/.test(step));
    const nouns = place.field.querySelector("textarea") ? ["Row", "column"] : ["Entry", "part"];
    const where = counted
      ? rest.map((step, depth) => `${nouns[depth]} ${+step + 1}`).join(", ")
      : !place.pointer && pointer;
    const id = `${root.id}-fault-${index}`;
    const control = place.field.querySelector("input, select, textarea");
    control?.setAttribute("aria-invalid", "true");
    control?.setAttribute("aria-errormessage", id);
    const fault = element("p", { class: "fault", id }, where ? `${where}: ${detail}` : detail);
    if (control?.parentElement === place.field) control.after(fault);
    else place.field.append(fault);
    place.field.closest("details")?.setAttribute("open", "");
    return false;
  });
}
