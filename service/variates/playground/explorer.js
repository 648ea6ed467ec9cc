// Swagger UI, kept from freezing on a large schema or a large response.

const LONGEST_SHOWN = 200_000;

function shorten(response) {
  const size = typeof response.text === "string" ? response.text.length : 0;
  if (size > LONGEST_SHOWN && !response.url.endsWith("openapi.json")) {
    const note = `Only the first ${LONGEST_SHOWN} of ${size} characters are shown.`;
    response.text = response.data = `${note}\n\n${response.text.slice(0, LONGEST_SHOWN)}`;
    response.body = response.obj = undefined;
  }
  return response;
}

/**
 * The part of `contract` at `path`, with its references filled in. Swagger UI's own resolver reads
 * the whole contract at each click, which takes seconds. Every reference here is a local one.
 */
async function resolveSubtree(contract, path) {
  const at = (keys) => keys.reduce((part, key) => part?.[key], contract);
  function filled(part, within) {
    if (Array.isArray(part)) return part.map((entry) => filled(entry, within));
    if (typeof part !== "object" || part === null) return part;
    const { $ref, ...rest } = part;
    if (typeof $ref === "string" && !within.includes($ref))
      return filled({ ...at($ref.split("/").slice(1)), ...rest, $$ref: $ref }, [...within, $ref]);
    const entries = Object.entries(part).map(([key, value]) => [key, filled(value, within)]);
    return Object.fromEntries(entries);
  }
  return { spec: filled(at(path), []), errors: [] };
}

SwaggerUIBundle({
  url: "docs/openapi.json",
  dom_id: "#explorer",
  deepLinking: true,
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
  syntaxHighlight: false,
  validatorUrl: null, // the default is a public host
  responseInterceptor: shorten,
  plugins: [() => ({ fn: { resolveSubtree } })],
});
