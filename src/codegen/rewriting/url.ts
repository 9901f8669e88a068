/** An ES module's specifier is a URL. Only what would change its meaning is escaped, for bundlers. */
export function asUrl(path: string): string {
  return path.replace(/[%#?\\\t\n\r]/g, encodeURIComponent);
}
