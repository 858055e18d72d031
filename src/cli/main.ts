import type { Argv } from 'yargs';
// The package's main ES module wraps its help in the middle of words.
import yargs from 'yargs/yargs';
import { REFUSAL_STATUS, SpeculaError } from '../base/errors.js';
import { didYouMean, unknownName } from '../base/suggest.js';
import { BrokenPipe } from '../host/io/descriptors.js';
import { packageVersion } from '../host/package-files.js';
import { COMMANDS } from './commands/registry.js';
import { reportCommand } from './commands/report.js';
import { tuneEngine } from './engine-flags.js';
import { LOG_LEVELS, Log } from './log.js';
import { type Channels, type Command, type Flags, LOG_FLAGS, latest, nameOf } from './options/flags.js';
import { Terminal } from './terminal.js';

/** As a shell reports a death by SIGPIPE. */
const BROKEN_PIPE_STATUS = 141;

const EXAMPLES: Command['examples'] = [
  ['specula list', 'See what there is'],
  ['specula run lisp --value hybrid', 'Simulate a bundled program'],
  ['specula compare lisp lzw --vary value=none,stride --html charts.html', 'Compare predictors'],
];

/** yargs's own examples are wrapped in a narrow column, from which a command cannot be copied. */
const examplesText = (examples: Command['examples']): string =>
  ['Examples:', ...examples.map(([command, purpose]) => `  # ${purpose}\n  ${command}`)].join('\n');

/** Puts one of yargs's complaints in words that name the remedy. */
function usageError(complaint: string, args: readonly string[]): SpeculaError {
  const command = COMMANDS.find((candidate) => args.includes(nameOf(candidate)));
  const names = COMMANDS.map(nameOf);
  if (!command) {
    const word = args.find((arg) => !arg.startsWith('-'));
    const message = word ? unknownName('command', word, names) : `give a command: ${names.join(', ')}.`;
    return new SpeculaError(`${message} See "specula --help".`);
  }

  const help = `See "specula ${nameOf(command)} --help".`;
  const flags = Object.keys({ ...command.flags, ...LOG_FLAGS }).map((flag) => `--${flag}`);
  const options = args
    .slice(0, args.includes('--') ? args.indexOf('--') : undefined)
    .map((arg) => arg.split('=')[0]);
  const unknown = options.find((arg) => /^--?[a-z]/i.test(arg) && !flags.includes(arg));
  if (unknown) return new SpeculaError(`unknown option ${unknown}.${didYouMean(unknown, flags)} ${help}`);
  const isReport = command === reportCommand;
  if (complaint.startsWith('Not enough non-option'))
    return new SpeculaError(`give ${command.needs ?? 'a program'}, as in "${command.examples[0][0]}".`);
  const hint =
    complaint.startsWith('Unknown') && command.positional && !isReport
      ? " The guest's arguments go after --."
      : '';
  return new SpeculaError(`${complaint.replace(/\s+/g, ' ')}.${hint} ${help}`);
}

function parser(args: readonly string[], channels: Channels, onStatus: (status: number) => void): Argv {
  const root = yargs([...args])
    .scriptName('specula')
    .locale('en')
    .usage(
      'An execution-driven RISC-V simulator for studying load speculation.\n\n$0 <command> [options] [-- guest arguments]',
    )
    .parserConfiguration({
      'populate--': true,
      'parse-numbers': false,
      'parse-positional-numbers': false,
      'dot-notation': false,
      'camel-case-expansion': false,
      'boolean-negation': false,
    })
    .epilogue(`${examplesText(EXAMPLES)}\n\n"specula COMMAND --help" has the options of each command.`)
    .options(LOG_FLAGS)
    .version(packageVersion())
    .alias('help', 'h')
    .demandCommand()
    .strict()
    .exitProcess(false)
    .fail((complaint, error) => {
      throw complaint ? usageError(complaint, args) : error;
    });

  for (const command of COMMANDS) {
    const describe = (builder: Argv): Argv => {
      if (command.positional)
        builder.positional(command.positional[0], { type: 'string', describe: command.positional[1] });
      return builder.options(command.flags).epilogue(examplesText(command.examples));
    };
    root.command(command.usage, command.description, describe, async (flags: Flags) => {
      channels.log.level = LOG_LEVELS.find((level) => level === latest(flags, 'log-level')) ?? 'warn';
      channels.log.format = latest(flags, 'log-format') === 'json' ? 'json' : 'text';
      tuneEngine();
      onStatus(await command.run(flags, channels));
    });
  }
  return root;
}

/** Runs a command line, and returns its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  const terminal = new Terminal();
  const log = new Log(terminal);
  let status = 0;
  try {
    await parser(args, { terminal, log }, (returned) => {
      status = returned;
    }).parseAsync();
    if (status === 0 && terminal.failure) throw terminal.failure;
    return status;
  } catch (error) {
    if (error instanceof BrokenPipe) return BROKEN_PIPE_STATUS;
    const { message, stack } = error as Error;
    if (error instanceof SpeculaError) log.write('error', message);
    else
      log.write(
        'error',
        `internal error: ${message}. Please report it, with the output of --log-level debug.`,
      );
    log.write('debug', 'raised at', { stack });
    return REFUSAL_STATUS;
  }
}
