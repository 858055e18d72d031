/** `String` throws on a table of a TOML file, and says nothing of one of JSON. */
export const asText = (value: unknown): string =>
  typeof value === 'object' ? JSON.stringify(value) : String(value);

/** A file's name or contents may hold anything; a terminal must not obey it, nor reverse the figures after it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '?');
}
