import { writeStarter } from '../../plugins/starter.js';
import type { Command } from '../options/flags.js';

export const newCommand: Command = {
  usage: 'new <kind> <name>',
  description: 'Write a dependence, address, value or renaming predictor to start from, as NAME.ts',
  needs: 'a kind of predictor and a name',
  flags: {},
  examples: [
    ['specula new value mine', 'Write mine.ts'],
    ['specula run lisp --value ./mine.ts', 'Try it'],
  ],
  run(flags, { terminal }) {
    const { path, command } = writeStarter(String(flags.kind), String(flags.name));
    terminal.print(`Wrote ${path}. Edit it, and try it with:\n  ${command}\n`);
    return 0;
  },
};
