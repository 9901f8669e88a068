import { closeSync, openSync, readSync } from "node:fs";
import { disk } from "./files.js";
import { findMentions } from "./imports.js";
import { Inputs, isJson, isSource } from "./inputs.js";
import { Packages } from "./packages.js";
import { ConfigError } from "./problems.js";
import type { Project } from "./project.js";
import { Resolver } from "./resolve.js";

/** A project's sources on disk, for a compiler that is handed only some of them. */
export function sourcesOnDisk(project: Project): string[] {
  try {
    const packages = new Packages();
    // A script that lies in no project may have a whole home folder below it.
    const isLoose = project.configFile === undefined && !packages.at(project.root);
    const inputs = new Inputs(isLoose ? { ...project, include: [`${project.root}/*`] } : project);
    // `files` tends to name only entry points.
    return project.files.length === 0
      ? inputs.list()
      : withImported(inputs.list(), project, packages);
  } catch (error) {
    // A folder that cannot be read must not stop a program that never imports from it.
    if (error instanceof ConfigError) return [];
    throw error;
  }
}

function withImported(files: string[], project: Project, packages: Packages): string[] {
  const resolver = new Resolver(project, disk, packages);
  const found = new Set(files);
  // The loop also takes the files that it adds.
  for (const file of found) {
    for (const { specifier } of findMentions(disk.read(file)?.text ?? "")) {
      const target = resolver.resolve(specifier, file);
      if (target && isSource(project, target) && !isJson(target)) found.add(target);
    }
  }
  return [...found];
}

const WORD = Buffer.from("callerSrc");
const CHUNK_BYTES = 256 * 1024;

/** One for all files: allocating one for each took two thirds of the search. */
let chunk: Buffer | undefined;

/** It looks at the bytes, since most files are asked this and nothing else. */
export function mayMentionCaller(file: string): boolean {
  if (isJson(file)) return false;
  chunk ??= Buffer.allocUnsafeSlow(CHUNK_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    // Chunks overlap, so that the word cannot fall between two.
    for (let offset = 0; ; offset += CHUNK_BYTES - WORD.length) {
      const bytes = chunk.subarray(0, readSync(descriptor, chunk, 0, CHUNK_BYTES, offset));
      const isUtf16 = offset === 0 && bytes[0]! >= 0xfe;
      if (isUtf16 || bytes.includes(WORD)) return true;
      if (bytes.length < CHUNK_BYTES) return false;
    }
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
