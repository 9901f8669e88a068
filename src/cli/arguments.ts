import { parseArgs } from "node:util";
import { nodeFlagAt } from "../run/node-flags.js";
import { COMMANDS } from "./commands.js";
import {
  OPTIONS,
  UsageError,
  type Command,
  type Invocation,
  type Option,
  type OptionName,
} from "./invocation.js";

/** Options may come before or after the command, but not after an entry. */
export function parseArguments(args: string[]): Invocation {
  const options: Record<string, unknown> = {};
  const operands: string[] = [];
  const nodeFlags: string[] = [];
  let name: string | undefined;
  let command: Command | undefined;
  let tokens = tokenize(args);
  for (let token; (token = tokens.shift());) {
    if (token.kind === "option" && command?.operands === "entry" && !meaningOf(token.name)) {
      const flag = nodeFlagAt(args, token.index);
      nodeFlags.push(...flag);
      tokens = tokenize((args = args.slice(token.index + flag.length)));
    } else if (token.kind === "option") {
      const value = valueOf(token);
      const { multiple }: Option = OPTIONS[token.name as OptionName];
      options[token.name] = multiple ? [options[token.name] ?? [], value].flat() : value;
    }
    if (token.kind !== "positional") continue;
    if (!command) {
      name = token.value;
      if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`Unknown command "${name}".`);
      command = COMMANDS[name];
    } else if (command.operands === "entry") {
      operands.push(...args.slice(token.index));
      break;
    } else operands.push(token.value);
  }
  if (!command) return { options, operands, nodeFlags };
  if (!options["help"] && !options["version"]) check(`srcd ${name}`, command, options, operands);
  return { command, options, operands, nodeFlags };
}

type Tokens = NonNullable<ReturnType<typeof parseArgs>["tokens"]>;

/** Not strict, since a program's own options would be refused before its entry is reached. */
function tokenize(args: string[]): Tokens {
  return parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens;
}

/** The option with this name, whatever its case and dashes. */
function meaningOf(name: string): string | undefined {
  const plain = (text: string): string => text.replaceAll("-", "").toLowerCase();
  return Object.keys(OPTIONS).find((known) => plain(known) === plain(name));
}

function valueOf(token: {
  name: string;
  rawName: string;
  value?: string | undefined;
  inlineValue?: boolean | undefined;
}): string | boolean {
  const { name, rawName, value, inlineValue } = token;
  if (!Object.hasOwn(OPTIONS, name)) {
    const meant = meaningOf(name);
    throw new UsageError(`Unknown option ${rawName}.${meant ? ` Did you mean --${meant}?` : ""}`);
  }
  if (OPTIONS[name as OptionName].type === "boolean") {
    if (value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    return true;
  }
  if (!value || (!inlineValue && value.startsWith("-"))) {
    throw new UsageError(`${rawName} needs a value.`);
  }
  return value;
}

function check(name: string, command: Command, options: object, operands: string[]): void {
  const foreign = Object.keys(options).find((key) => !command.options.includes(key as OptionName));
  if (foreign) throw new UsageError(`"${name}" has no option --${foreign}.`);
  if (command.operands === "entry") return;
  const { min, max } = command.operands;
  if (operands.length > max) throw new UsageError(`Unexpected argument "${operands[max]}".`);
  if (operands.length < min) throw new UsageError(`Usage: srcd ${command.usage[0]?.[0]}`);
}

export function helpText(command: Command | undefined): string {
  const commands = command ? [command] : Object.values(COMMANDS);
  const names = [...new Set(commands.flatMap((each) => each.options)), "help", "version"] as const;
  const usage = commands
    .flatMap((each) => each.usage)
    .map(([form, what]) => [`srcd ${form}`, what]);
  const options = names.map((name) => {
    const { short, value, summary }: Option = OPTIONS[name];
    return [`${short ? `-${short},` : "   "} --${name}${value ? ` <${value}>` : ""}`, summary];
  });
  const width = Math.max(...[...usage, ...options].map(([left = ""]) => left.length));
  const rows = (table: string[][]): string =>
    table.map(([left = "", right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
  return `Usage:\n${rows(usage)}\nOptions:\n${rows(options)}`;
}
