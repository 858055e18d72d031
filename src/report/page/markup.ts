/** Builds HTML and SVG. A string is always text, so that nothing a user named can become markup. */
import { printable } from '../../base/printable.js';

export class Markup {
  /** `source` must be Specula's own, or already escaped. */
  constructor(readonly source: string) {}
}

export type Content = Markup | string | false | undefined | readonly Content[];
export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** One character that XML forbids would spoil a whole saved figure. */
export const legible = (text: string): string =>
  text
    .split(/(\r?\n|\t)/)
    .map((part, index) => (index % 2 ? part : printable(part).replace(/[\p{Cs}\ufffe\uffff]/gu, '?')))
    .join('');

const escaped = (text: string): string =>
  legible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function render(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === 'string') return escaped(content);
  return content ? content.map(render).join('') : '';
}

/** Rounding keeps a page small, and the same on every host. */
export const toHundredths = (value: number): string => String(Math.round(value * 100) / 100);

/** For an element that has no end tag. */
export function startTag(name: string, attributes: Attributes): Markup {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : ` ${key}="${typeof value === 'number' ? toHundredths(value) : escaped(value)}"`,
  );
  return new Markup(`<${name}${pairs.join('')}>`);
}

export const tag = (name: string, attributes: Attributes, ...children: Content[]): Markup =>
  new Markup(`${startTag(name, attributes).source}${render(children)}</${name}>`);
