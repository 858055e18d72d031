import type { Logger } from 'pino';
import { printable } from '../base/printable.js';
import { requireLate } from '../host/package-files.js';
import type { Terminal } from './terminal.js';

export const LOG_LEVELS = ['error', 'warn', 'info', 'debug'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

const PREFIXES: Record<string, string> = { error: '', warn: 'warning: ', info: '', debug: 'debug: ' };

function asText(line: string): string {
  const { level, msg, stack } = JSON.parse(line);
  // A message may quote a damaged file. A compiler's has lines and tabs of its own.
  const words = msg.replace(/[^\n\t]+/g, printable);
  return `specula: ${PREFIXES[level]}${words}\n${stack ? `${stack}\n` : ''}`;
}

/** Messages go to stderr, as lines of text or as pino's JSON. */
export class Log {
  format: (typeof LOG_FORMATS)[number] = 'text';
  level: LogLevel = 'warn';
  /** Most runs log nothing, and do not pay for loading pino. */
  private logger: Logger | undefined = undefined;

  constructor(private readonly terminal: Terminal) {}

  write(level: LogLevel, message: string, fields: object = {}): void {
    if (LOG_LEVELS.indexOf(level) <= LOG_LEVELS.indexOf(this.level)) this.emit(level, message, fields);
  }

  /** News that is no warning, and that is shown wherever warnings are. */
  tell(message: string): void {
    if (this.level !== 'error') this.emit('info', message, {});
  }

  private emit(level: LogLevel, message: string, fields: object): void {
    this.logger ??= (requireLate('pino') as typeof import('pino')).pino(
      { level: 'debug', base: undefined, formatters: { level: (label) => ({ level: label }) } },
      { write: (line: string) => this.terminal.say(this.format === 'json' ? line : asText(line)) },
    );
    this.logger[level](fields, message);
  }
}
