import { pino } from "pino";
import { callerSrc, type SourceLocation } from "srcd";

const sink = pino({ base: null });

function fieldsOf(at: SourceLocation): object {
  return { file: at.file, line: at.line, function: at.fnName };
}

export const logger = {
  info(message: string, at: SourceLocation = callerSrc()): void {
    sink.info(fieldsOf(at), message);
  },
  warn(message: string, at: SourceLocation = callerSrc()): void {
    sink.warn(fieldsOf(at), message);
  },
};
