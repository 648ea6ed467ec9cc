// What the service says of itself: its schemas, and its catalogue of types.

import { isObject, own } from "./objects.js";

export const allows = (schema, type) => [schema?.type].flat().includes(type);

const STATED_DEFAULT = / (?:Default: .*|The default is ([-\d.e]+)\.$)/;
const JSON_SAMPLE = /(?::|, as in) `?\[?\{.*\}\]?`?(?=\.)/;

export const defaultOf = (schema) =>
  schema["x-default"] ?? schema.description?.match(STATED_DEFAULT)?.[1];

export const helpOf = (schema) =>
  schema.description
    ?.replace(STATED_DEFAULT, "")
    .replaceAll("\n", " ")
    .replace(JSON_SAMPLE, "")
    .replaceAll("`", "");

export const groupTitle = ({ field, group }) =>
  field === "process" ? `Processes · ${group}` : group;

export class Contract {
  constructor(openapi, catalog) {
    const inOrder = (list, field) =>
      list.map((entry) => ({ ...entry, field })).sort((a, b) => a.group_rank - b.group_rank);
    this.schemas = openapi.components.schemas;
    this.formats = openapi.paths["/v1/variates"].post.parameters[0].schema.enum;
    this.laws = inOrder(catalog.distributions, "distribution");
    this.processes = inOrder(catalog.processes, "process");
    this.entries = [...this.laws, ...this.processes];
  }

  entry(field, type) {
    return this.entries.find((each) => each.field === field && each.type === type);
  }

  resolve(schema) {
    return schema?.$ref ? this.schemas[schema.$ref.split("/").pop()] : schema;
  }

  /** The alternatives that a field allows. */
  shapes(schema) {
    if (!isObject(schema)) return [];
    return (schema.anyOf ?? [schema])
      .flatMap((each) => (each.anyOf ? this.shapes(each) : [this.resolve(each)]))
      .filter((each) => each.type !== "null");
  }

  member(family, type) {
    return this.resolve({ $ref: own(family.discriminator.mapping, type) ?? "none" });
  }

  /** Of a record's variable. `poisson` names a law too, which has no rate. */
  isProcess(spec) {
    if (!this.member(this.schemas.Process, spec?.type)) return false;
    return !this.member(this.schemas.Distribution, spec.type) || "rate" in spec;
  }

  /** The schema of an object that stands in a field. */
  schemaOf(object, field) {
    const shapes = this.shapes(field);
    const families = shapes.filter((shape) => shape.discriminator);
    if (families.includes(this.schemas.Process) && this.isProcess(object))
      return this.member(this.schemas.Process, object.type);
    return (
      families.map((family) => this.member(family, object.type)).find(Boolean) ??
      shapes.find((shape) => shape.properties ?? shape.additionalProperties)
    );
  }

  /** The schema of the field in which a request holds its spec. */
  familyOf(request) {
    return this.schemas[request.process ? "Process" : "Distribution"];
  }

  /** Whether it is one of the counting laws, which percentiles cannot state. */
  counts(type) {
    const groupOf = (wanted) => this.entry("distribution", wanted)?.group;
    return ["constant", "zero_inflated"].includes(type) || groupOf(type) === groupOf("poisson");
  }
}
