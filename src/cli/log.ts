import { type Logger, pino } from 'pino';
import type { Terminal } from './terminal.js';

export const LOG_LEVELS = ['error', 'warn', 'info', 'debug'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;

const PREFIXES: Record<string, string> = { error: '', warn: 'warning: ', info: '', debug: 'debug: ' };

function asText(line: string): string {
  const { level, msg, stack } = JSON.parse(line);
  return `specula: ${PREFIXES[level]}${msg}\n${stack ? `${stack}\n` : ''}`;
}

/** Messages go to stderr, as lines of text or as pino's JSON. */
export class Log {
  format: (typeof LOG_FORMATS)[number] = 'text';
  readonly logger: Logger;

  constructor(terminal: Terminal) {
    this.logger = pino(
      { level: 'warn', base: undefined, formatters: { level: (level) => ({ level }) } },
      { write: (line: string) => terminal.say(this.format === 'json' ? line : asText(line)) },
    );
  }
}
