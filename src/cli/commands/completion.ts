import { SpeculaError } from '../../base/errors.js';
import { unknownName } from '../../base/suggest.js';
import { complete } from '../completion/candidates.js';
import { SCRIPTS } from '../completion/scripts.js';
import { type Command, every } from '../options/flags.js';

/** `commands` is a function because this is one of them. */
export function completionCommand(commands: () => readonly Command[]): Command {
  return {
    usage: 'completion <shell>',
    description: 'Print a script that completes commands, options and names',
    positional: ['shell', 'bash, zsh or fish'],
    needs: 'a shell',
    flags: {},
    examples: [
      ['source <(specula completion bash)', 'In ~/.bashrc'],
      ['source <(specula completion zsh)', 'In ~/.zshrc, after compinit'],
      ['specula completion fish | source', 'In ~/.config/fish/config.fish'],
    ],
    run(flags, { terminal }) {
      const shell = String(flags.shell);
      const script = SCRIPTS.get(shell);
      if (script === undefined) throw new SpeculaError(unknownName('shell', shell, [...SCRIPTS.keys()]));
      const typed = every(flags, '--');
      if (typed.length === 0) terminal.print(script);
      else {
        const { words, takesFiles } = complete(typed, commands());
        terminal.print(`${[takesFiles ? 'files' : 'words', ...words].join('\n')}\n`);
      }
      return 0;
    },
  };
}
