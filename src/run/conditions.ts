/** The conditions under which Node resolves a package. It tells only its hooks for `import`. */
export function conditionsFor(kind: "import" | "require"): string[] {
  const flags = [process.env["NODE_OPTIONS"] ?? "", ...process.execArgv].join(" ");
  const chosen = flags.matchAll(/(?:^| )(?:-C|--conditions)(?: +|=)"?([^ "]+)/g);
  return [
    "node",
    kind,
    ...(/(?:^| )--no[-_]addons(?: |$)/.test(flags) ? [] : ["node-addons"]),
    ...((process.features as { require_module?: boolean }).require_module ? ["module-sync"] : []),
    ...[...chosen].map((flag) => flag[1]!),
  ];
}
