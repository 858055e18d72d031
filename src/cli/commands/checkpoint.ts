import { printable } from '../../base/printable.js';
import { grouped } from '../../base/words.js';
import { millions } from '../../report/format.js';
import { checkpoint } from '../../study/simulate.js';
import { type Command, latest, RUN_FLAGS, startOptions, text } from '../options/flags.js';
import { runCommand } from './run.js';

const { from, skip, restore, sysroot, allow } = RUN_FLAGS;

export const checkpointCommand: Command = {
  usage: 'checkpoint <program>',
  description: 'Fast-forward a program, and store its state for --restore',
  positional: runCommand.positional,
  flags: { output: text('The file to write', 'Run:'), from, skip, restore, sysroot, allow },
  examples: [
    [
      'specula checkpoint lisp --skip 100M --output lisp.ckpt -- 500',
      'Store it after 100 million instructions',
    ],
    ['specula run lisp --restore lisp.ckpt --limit 1M -- 500', 'Start there, with the same arguments'],
  ],
  async run(flags, channels) {
    const { terminal } = channels;
    const program = String(flags.program);
    const output = latest(flags, 'output') as string;
    const { instructions, bytes } = await checkpoint({
      ...startOptions(flags, channels),
      program,
      output,
      onOutput: (stream, data) => terminal.guestOutput(stream, data),
      onProgress: ({ instructions }) => terminal.progress(() => `${program}: ${millions(instructions)}`),
    });
    terminal.say(
      `${printable(output)} has ${printable(program)} after ${grouped(instructions)} instructions, in ${grouped(bytes)} bytes\n`,
    );
    return 0;
  },
};
