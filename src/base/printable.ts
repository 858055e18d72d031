/** A file's name or contents may hold anything; a terminal must not obey it. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '?');
}
