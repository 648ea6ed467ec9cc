// The request as code in other languages. A key is never copied, only the name of its variable.

import { fieldOf } from "../model/state.js";
import { hasKey } from "../service.js";

const root = () => new URL(".", location.href).href;

/** For each route, the client's call and what is worth having of the reply. */
const CALLS = {
  "v1/variates": ["values = client.sample", "values"],
  "v1/paths": ["paths = client.simulate", "paths"],
  "v1/estimates": ["result = client.estimate", "estimates, scenarios"],
  "v1/optimize": ["result = client.optimize", "decisions, objective, constraints"],
  "v1/rare-events": ["result = client.rare_events", "probability, given, examples"],
};

/** In a literal, a plain "__proto__" key would set the prototype. */
const javascript = (value) => JSON.stringify(value).replace(/(?<=[{,])"__proto__"(?=:)/g, "[$&]");

function python(value) {
  if (Array.isArray(value)) return `[${value.map(python).join(", ")}]`;
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "object") return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([name, part]) => `${python(name)}: ${python(part)}`)
    .join(", ")}}`;
}

export const SNIPPETS = {
  curl(route, request) {
    const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
    const key = hasKey() ? ' -H "Authorization: Bearer $VARIATES_API_KEY"' : "";
    return `curl ${quoted(root() + route)}${key} -d ${quoted(JSON.stringify(request))}`;
  },
  python(route, request) {
    const { [fieldOf(request)]: spec, ...rest } = request;
    const named = Object.entries(rest).filter(([name]) => /^\w+$/.test(name));
    const call = [python(spec), ...named.map(([name, value]) => `${name}=${python(value)}`)].join(
      ", ",
    );
    const key = hasKey() ? ', api_key=os.environ["VARIATES_API_KEY"]' : "";
    const [action] = CALLS[route];
    return `${key && "import os\n"}import variates\n\nclient = variates.Client(${python(root())}${key})\n${action}(${call})`;
  },
  javascript(route, request) {
    const key = hasKey()
      ? "\n  headers: { Authorization: `Bearer ${process.env.VARIATES_API_KEY}` },"
      : "";
    return [
      `const reply = await fetch(${JSON.stringify(root() + route)}, {`,
      `  method: "POST",${key}`,
      `  body: JSON.stringify(${javascript(request)}),`,
      "});",
      "if (!reply.ok) throw new Error((await reply.json()).detail);",
      `const { ${CALLS[route][1]} } = await reply.json();`,
    ].join("\n");
  },
};
