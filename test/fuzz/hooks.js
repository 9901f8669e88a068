/** Puts remembering.js in the place of the compiler's transformers. */
export function resolve(specifier, context, next) {
  const isTarget = specifier.endsWith("/transformers.js") && context.parentURL.includes("/dist/");
  return next(isTarget ? new URL("./remembering.js", import.meta.url).href : specifier, context);
}
