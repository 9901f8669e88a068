import { pino } from "pino";
import { callerSrc, type SourceLocation } from "srcd";

const logger = pino({ base: null });

function write(level: "info" | "warn", message: string, at: SourceLocation): void {
  logger[level]({ file: at.file, line: at.line, function: at.fnName }, message);
}

export function info(message: string, at: SourceLocation = callerSrc()): void {
  write("info", message, at);
}

export function warn(message: string, at: SourceLocation = callerSrc()): void {
  write("warn", message, at);
}
