// The playground's model, and the service's contract as test_model.py hands it over.

import { readFileSync } from "node:fs";

const root = new URL("../../../", import.meta.url);
const read = (path) => JSON.parse(readFileSync(path, "utf8"));

export const load = (name) => import(new URL(`service/variates/playground/model/${name}.js`, root));

const { Contract } = await load("contract");
const { stateOf } = await load("state");

export const contract = new Contract(
  read(new URL("openapi/openapi.json", root)),
  read(process.env.CATALOG),
);
export const normal = { type: "normal" };
export const record = (variables, more) => ({ type: "record", variables, ...more });

export function stateFor(spec, more) {
  const field = contract.isProcess(spec) ? "process" : "distribution";
  return stateOf({ request: { [field]: spec, seed: 1 }, ...more });
}
