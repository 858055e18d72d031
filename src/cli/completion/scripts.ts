/**
 * Each script gives `specula completion SHELL --` the words after `specula`, up to the cursor. The answer's first
 * line is `files` if the shell should add the names of files, and each other line is a whole word.
 * yargs has such scripts too, but none for fish, and no way to offer names beside files.
 */

/** bash parts words at = and :, and replaces only the last part. */
const BASH = `_specula() {
  local line=\${COMP_LINE:0:COMP_POINT} typed kind word
  read -ra typed <<<"$line"
  [[ $line == *' ' ]] && typed+=('')
  local last=\${typed[\${#typed[@]}-1]}
  local kept=\${last%"$2"}
  COMPREPLY=()
  {
    read -r kind
    while read -r word; do COMPREPLY+=("\${word#"$kept"}"); done
  } < <("$1" completion bash -- "\${typed[@]:1}" 2>/dev/null)
  if [[ $kind == files ]]; then
    compopt -o filenames 2>/dev/null
    while read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$2")
  elif [[ \${COMPREPLY[0]} == *= ]]; then
    compopt -o nospace 2>/dev/null
  fi
}
complete -o default -F _specula specula
`;

const ZSH = `_specula() {
  local -a answer offered
  answer=("\${(@f)$("\${words[1]}" completion zsh -- "\${(@)words[2,CURRENT]}" 2>/dev/null)}")
  offered=("\${(@)answer[2,-1]}")
  compadd -S '' -- \${(M)offered:#*=}
  compadd -- \${offered:#*=}
  [[ \${answer[1]} == files ]] && _files
  return 0
}
compdef _specula specula
`;

const FISH = `function __specula_complete
    set -l typed (commandline -opc)
    set -l last (commandline -ct)
    set -l answer (specula completion fish -- $typed[2..] "$last" 2>/dev/null)
    string join \\n -- $answer[2..]
    test "$answer[1]" = files; and __fish_complete_path "$last"
end
complete -c specula -f -a '(__specula_complete)'
`;

export const SCRIPTS: ReadonlyMap<string, string> = new Map([
  ['bash', BASH],
  ['zsh', ZSH],
  ['fish', FISH],
]);
