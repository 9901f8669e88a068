/**
 * An ES module's specifier is a URL: `./a#b.js` becomes `./a%23b.js`. Only characters that would
 * change its meaning are escaped, since bundlers read it as a path.
 */
export function asUrl(path: string): string {
  return path.replace(/[%#?\\\t\n\r]/g, encodeURIComponent);
}
