import { distance } from 'fastest-levenshtein';

/** The candidate closest to a mistyped name, if any is close enough to be what was meant. */
function nearest(name: string, candidates: readonly string[]): string | undefined {
  const typed = name.toLowerCase();
  let best: string | undefined;
  let bestScore = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    // An abbreviation, or a key without its section, is further by edits than it is to the eye.
    const isPart = typed.length >= 3 && known.includes(typed);
    const score = Math.min(distance(typed, known), isPart ? 2 : Infinity);
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

/** " Did you mean X?", or nothing. */
export function didYouMean(name: string, candidates: readonly string[]): string {
  const suggestion = nearest(name, candidates);
  return suggestion === undefined ? '' : ` Did you mean "${suggestion}"?`;
}

/** The message for a name that is not one of a short list. */
export function unknownName(what: string, name: string, choices: readonly string[]): string {
  return `unknown ${what} "${name}".${didYouMean(name, choices)} The choices are: ${choices.join(', ')}.`;
}
