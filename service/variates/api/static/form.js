// A form for any spec, built from its JSON schema. Controls edit the request in place.

import { element, options } from "./dom.js";
import { isObject } from "./link.js";
import { asJson, labelOf, readList, readTable, scalarOf, writeList, writeTable } from "./tables.js";

const PASTE_HINT = "A row on each line. You can paste from a spreadsheet.";

export class Forms {
  /** `changed(rebuild)` is called after each edit, with true if other controls are affected. */
  constructor(schemas, changed) {
    Object.assign(this, { schemas, changed });
  }

  resolve(schema) {
    return schema?.$ref ? this.schemas[schema.$ref.split("/").pop()] : schema;
  }

  member(family, type) {
    const { mapping } = family.discriminator;
    return Object.hasOwn(mapping, type) ? this.resolve({ $ref: mapping[type] }) : undefined;
  }

  example(family, type) {
    return structuredClone(this.member(family, type).examples[0]);
  }

  shapes(schema) {
    return (schema.anyOf ?? [schema])
      .flatMap((each) => (each.anyOf ? this.shapes(each) : [this.resolve(each)]))
      .filter((each) => each.type !== "null");
  }

  /** The fields of `object`, except those named in `skipped`. */
  fields(schema, object, pointer, skipped = []) {
    const paired = schema.properties.times && schema.properties.rates;
    const hidden = ["type", ...skipped, ...(paired ? ["times", "rates"] : [])];
    const rank = (name) => (name === "method" ? 2 : schema.required?.includes(name) ? 0 : 1);
    const names = Object.keys(schema.properties).filter(
      (name) =>
        !hidden.includes(name) &&
        !(name === "method" && schema.properties.method.enum.length === 1 && !object.method),
    );
    const fields = names
      .sort((a, b) => rank(a) - rank(b))
      .map((name) => this.field(schema, object, name, pointer));
    return element(
      "div",
      { class: "fields" },
      paired ? this.rateTable(object, pointer) : undefined,
      ...fields,
    );
  }

  field(owner, object, name, parentPointer) {
    const schema = owner.properties[name];
    const rivals = schema["x-excludes"] ?? [];
    const slot = {
      name,
      schema,
      pointer: `${parentPointer}/${name}`,
      value: object[name] ?? undefined,
      required: owner.required?.includes(name),
      set: (value, rebuild = false) => {
        const displaced = value === undefined ? [] : rivals.filter((rival) => rival in object);
        displaced.forEach((rival) => delete object[rival]);
        if (value === undefined) delete object[name];
        else object[name] = value;
        this.changed(rebuild || displaced.length > 0);
      },
      setLabels: (labels) => owner.properties.states && (object.states = labels.map(labelOf)),
    };
    return this.control(slot);
  }

  control(slot) {
    const shapes = this.shapes(slot.schema);
    const family = shapes.find((shape) => shape.discriminator);
    const items = this.resolve(
      shapes.find((shape) => [shape.type].flat().includes("array"))?.items,
    );
    if (family) return this.nested(slot, family, shapes.length > 1);
    if (items?.discriminator) return this.nestedList(slot, items);
    if (shapes[0].properties) return this.group(slot, shapes[0]);
    if (shapes.some((shape) => shape.items?.type === "array")) return this.matrix(slot, shapes);
    if (shapes.length === 1 && shapes[0].enum) return this.choice(slot, shapes[0].enum);
    return items ? this.list(slot, items, shapes.length > 1) : this.scalar(slot);
  }

  labelled({ name, pointer, schema }, control, ...more) {
    const id = `field${pointer.split(" ")[0]}`;
    const help = schema.description?.replace(/ Default: .*/, "").replaceAll("`", "");
    control.id = id;
    if (help) control.setAttribute("aria-describedby", `${id}-help`);
    const label = element("label", { for: id }, name.replaceAll("_", " "));
    return element(
      "div",
      { class: "field", "data-pointer": pointer },
      label,
      control,
      help && element("small", { id: `${id}-help` }, help),
      ...more,
    );
  }

  input(slot, text, read) {
    const placeholder = writeList(slot.schema["x-default"] ?? undefined);
    const input = element("input", {
      placeholder,
      spellcheck: "false",
      autocapitalize: "off",
      autocomplete: "off",
    });
    input.value = text;
    input.addEventListener("input", () =>
      slot.set(input.value.trim() ? read(input.value.trim()) : undefined),
    );
    return input;
  }

  scalar(slot) {
    // A seed is text as typed: 007 and 7 are different seeds.
    const verbatim = (text) =>
      String(scalarOf(text)) === text && /^\d+$/.test(text) ? Number(text) : text;
    const value = (text) => asJson(text, "{") ?? scalarOf(text);
    const read = ["seed", "stream"].includes(slot.name) ? verbatim : value;
    return this.labelled(slot, this.input(slot, writeList(slot.value), read));
  }

  list(slot, items, orScalar) {
    const takesText = (shape) => [shape.type].flat().includes("string");
    const labels =
      ["values", "states", "initial", "fields"].includes(slot.name) &&
      (takesText(items) || this.shapes(slot.schema).some(takesText));
    const read = (text) => {
      const list = readList(text, labels);
      return orScalar && list.length === 1 && !text.startsWith("[") ? list[0] : list;
    };
    const single = orScalar && Array.isArray(slot.value) && slot.value.length === 1;
    const input = this.input(
      slot,
      single ? JSON.stringify(slot.value) : writeList(slot.value, labels),
      read,
    );
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text");
      if (!/[\t\n]/.test(text.trim())) return;
      event.preventDefault(); // a one-line control would lose the line breaks
      slot.set(read(text), true);
    });
    return this.labelled(slot, input);
  }

  table(slot, rows, store) {
    const area = element("textarea", {
      rows: Math.min(8, Math.max(2, rows?.length ?? 0)),
      spellcheck: "false",
      placeholder: PASTE_HINT,
    });
    area.value = writeTable(rows);
    area.addEventListener("input", (event) =>
      store(readTable(area.value), event.inputType === "insertFromPaste"),
    );
    return this.labelled(slot, area);
  }

  /** Where the field also takes them, one cell is a number, and one row or column a list. */
  matrix(slot, shapes) {
    const orNumber = shapes.some((shape) => shape.type === "number");
    const orList = shapes.some((shape) => shape.items?.type === "number");
    const simplest = (rows) => {
      const cells = rows.flat();
      if (orNumber && cells.length === 1) return cells[0];
      return orList && [1, cells.length].includes(rows.length) ? cells : rows;
    };
    const shown = [slot.value ?? []].flat().map((row) => [row].flat());
    return this.table(slot, shown, ({ rows, labels }, pasted) => {
      if (labels?.length === rows.length) slot.setLabels(labels);
      slot.set(rows.length ? simplest(rows) : undefined, pasted);
    });
  }

  rateTable(object, pointer) {
    const schema = { description: `A time and its rate. ${PASTE_HINT}` };
    const slot = { name: "times and rates", pointer: `${pointer}/times ${pointer}/rates`, schema };
    const rows = Array.isArray(object.times)
      ? object.times.map((time, i) => [time, object.rates?.[i]])
      : [];
    return this.table(slot, rows, ({ rows }, pasted) => {
      const sideways = rows.length === 2 && rows[0].length > 2;
      const rateOf = (row) => (row.length > 2 ? row.slice(1) : (row[1] ?? ""));
      [object.times, object.rates] = sideways
        ? rows
        : [rows.map((row) => row[0]), rows.map(rateOf)];
      this.changed(pasted);
    });
  }

  select(pairs, value, chosen) {
    const known = value === undefined || pairs.some(([each]) => each === String(value));
    const select = element(
      "select",
      { onchange: () => chosen(select.value) },
      ...options(known ? pairs : [...pairs, [value, value]]),
    );
    select.value = value ?? "";
    return select;
  }

  choice(slot, values) {
    const usual =
      slot.schema["x-default"] === undefined ? "default" : `${slot.schema["x-default"]} (default)`;
    const pairs = [["", usual], ...values.map((value) => [String(value), String(value)])];
    return this.labelled(
      slot,
      this.select(pairs, slot.value, (value) => slot.set(value ? scalarOf(value) : undefined)),
    );
  }

  nested(slot, family, orPlain) {
    const spec = isObject(slot.value) ? slot.value : undefined;
    const blank = orPlain
      ? "a number or an expression"
      : slot.schema["x-default"]
        ? "default"
        : "none";
    const types = Object.keys(family.discriminator.mapping).map((type) => [type, type]);
    const pairs = slot.required && !orPlain && spec ? types : [["", blank], ...types];
    const select = this.select(pairs, spec?.type, (type) =>
      slot.set(type ? this.example(family, type) : orPlain ? 1 : undefined, true),
    );
    const member = spec && this.member(family, spec.type);
    if (!orPlain || spec)
      return this.labelled(slot, select, member && this.fields(member, spec, slot.pointer));
    const field = this.scalar(slot);
    select.setAttribute("aria-label", `Kind of ${slot.name}`);
    select.id = `kind${slot.pointer}`;
    field.querySelector("input").after(select);
    return field;
  }

  nestedList(slot, family) {
    const specs = Array.isArray(slot.value) ? slot.value : [];
    const replace = (start, count, ...added) => {
      specs.splice(start, count, ...added);
      slot.set(specs.length ? specs : undefined, true);
    };
    const entries = specs.map((value, index) => {
      const name = `${slot.name.replace(/s$/, "")} ${index + 1}`;
      const entry = {
        name,
        value,
        schema: {},
        required: true,
        pointer: `${slot.pointer}/${index}`,
        set: (spec) => replace(index, 1, spec),
      };
      const remove = element("button", { onclick: () => replace(index, 1) }, `Remove ${name}`);
      return element("div", { class: "entry" }, this.nested(entry, family, false), remove);
    });
    const onclick = () => replace(specs.length, 0, this.example(family, "normal"));
    const add = element("button", { id: `add${slot.pointer}`, onclick }, `Add to ${slot.name}`);
    return element("div", { class: "field", "data-pointer": slot.pointer }, ...entries, add);
  }

  group(slot, schema) {
    const object = isObject(slot.value) ? slot.value : {};
    const inner = new Forms(this.schemas, (rebuild) =>
      slot.set(Object.keys(object).length ? object : undefined, rebuild),
    );
    const attributes = { "data-pointer": slot.pointer, open: slot.value && "" };
    return element(
      "details",
      attributes,
      element("summary", {}, slot.name),
      inner.fields(schema, object, slot.pointer),
    );
  }
}
