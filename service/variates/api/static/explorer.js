// Swagger UI, kept from freezing on a large response.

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

SwaggerUIBundle({
  url: "docs/openapi.json",
  dom_id: "#explorer",
  deepLinking: true,
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
  syntaxHighlight: false,
  validatorUrl: null, // the default is a public host
  responseInterceptor: shorten,
});
