/** A file's name or contents may hold anything; a terminal must not obey it, nor reverse the figures after it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '?');
}
