/** Percent-encodes a file's name for a return address, which must be one word in a log. */
export function addressName(file: string): string {
  return file.replace(/[^\w@./+-]/gu, (char) =>
    Buffer.from(char).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}
