import { writeFileSync } from "node:fs";
import type { Installed } from "../project/installed.js";
import { absolute, ancestors } from "../project/paths.js";
import type { Project } from "../project/project.js";
import { rootDirOf } from "../project/sources.js";

/**
 * tsc's arguments for one project. It never writes JavaScript, which is srcd's to write, and puts
 * declarations where srcd puts the code. Files that start with `stem` are the check's own.
 */
export function commandFor(
  project: Project,
  typescript: Installed,
  { mayWrite, stem }: { mayWrite: boolean; stem: string },
): string[] {
  const { declaration, composite, noEmit } = project.options;
  const output =
    mayWrite && (declaration || composite) && !noEmit
      ? ["--emitDeclarationOnly", "--rootDir", rootDirOf(project)]
      : ["--noEmit", "--emitDeclarationOnly", "false", ...anyRootDir(project)];
  return [
    ["--project", project.configFile ?? writeDefaults(project, typescript, `${stem}.json`)],
    ["--outDir", project.outDir, ...output],
    ["--incremental", "--tsBuildInfoFile", `${stem}.tsbuildinfo`],
    // The project did not choose this version, and srcd accepts what it deprecates.
    typescript.isOwn ? ["--ignoreDeprecations", "6.0"] : [],
  ].flat();
}

/** From version 6, an `outDir` makes tsc refuse sources outside the tsconfig's folder. This one is srcd's. */
function anyRootDir({ options, rootDir, root }: Project): string[] {
  const isChosen = options.outDir !== undefined || rootDir !== undefined;
  return isChosen ? [] : ["--rootDir", [...ancestors(root)].at(-1)!];
}

/** A tsconfig for a project that has none, to match what srcd assumes when it compiles one. */
function writeDefaults(project: Project, { version }: Installed, file: string): string {
  const compilerOptions = {
    target: "es2022",
    module: "nodenext",
    jsx: "react-jsx",
    allowImportingTsExtensions: true,
    // Otherwise it is this file's own folder, and every source lies outside it.
    rootDir: [...ancestors(project.root)].at(-1),
    strict: true,
    skipLibCheck: true,
    typeRoots: [...ancestors(project.root)].map((each) => absolute(each, "node_modules/@types")),
    // Until version 6, every installed package of types was included unasked.
    types: parseInt(version) >= 6 ? ["*"] : undefined,
  };
  const { include, exclude } = project;
  writeFileSync(file, JSON.stringify({ compilerOptions, include, exclude }));
  return file;
}
