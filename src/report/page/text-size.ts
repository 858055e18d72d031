/** Room for text. There is no browser to measure it, so widths are Helvetica's, rounded up by class. */

export const FONT_FAMILY = 'Helvetica, Arial, sans-serif';
export const FONT_SIZE = 12;
export const LINE_HEIGHT = 17;

function emsOf(character: string): number {
  if (/[ !'(),./:;I[\\\]fijlrt|-]/.test(character)) return 0.32;
  if (/[%@MWmw]/.test(character)) return 0.95;
  if (/[&A-Z]/.test(character)) return 0.75;
  return character < '\u0250' ? 0.58 : 1.1;
}

export const widthOf = (text: string): number =>
  [...text].reduce((sum, character) => sum + emsOf(character), 0) * FONT_SIZE;

export const widestOf = (texts: readonly string[]): number =>
  Math.ceil(texts.reduce((most, text) => Math.max(most, widthOf(text)), 0));

/** Names of one family mostly differ at an end, so the middle goes. */
export function shortened(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const characters = [...text];
  for (let kept = Math.min(characters.length >> 1, width >> 2); kept > 0; kept--) {
    const short = `${characters.slice(0, kept).join('')}…${characters.slice(-kept).join('')}`;
    if (widthOf(short) <= width) return short;
  }
  return '…';
}

export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ').filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(shortened(word, width));
  }
  return lines;
}
