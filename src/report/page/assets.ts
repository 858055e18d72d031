/** The page's style, and its one script, which only makes the tables sortable. */

export const STYLE = `
body { font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #222; background: #fff;
  max-width: 1180px; margin: 0 auto; padding: 16px 24px 64px; }
h1, h3, p, li { overflow-wrap: anywhere; }
h1 { margin-bottom: 4px; }
h2 { margin-top: 40px; border-bottom: 1px solid #ddd; }
a { color: #0072b2; }
nav a { margin-right: 16px; }
.description { white-space: pre-line; }
.note, figcaption { color: #666; font-size: 13px; }
.passed, .trouble { padding: 4px 16px; margin: 16px 0; border-left: 4px solid #0072b2; background: #eff6fa; }
.trouble { border-color: #d55e00; background: #fdf3ec; }
figure { margin: 20px 0; break-inside: avoid; overflow-x: auto; }
figure svg { display: block; }
figcaption { padding-left: 12px; }
summary { cursor: pointer; margin: 8px 0; }
pre { background: #f6f6f6; padding: 12px; font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; }
.scrolls { overflow: auto; max-height: 80vh; }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 10px; text-align: right; vertical-align: top; white-space: nowrap; }
th { position: sticky; top: 0; background: #fff; box-shadow: inset 0 -1px #222; }
.words { text-align: left; }
#machines .words { white-space: normal; }
tbody tr:nth-child(even) { background: #f6f6f6; }
th button { font: inherit; color: inherit; background: none; border: 0; padding: 0; cursor: pointer; }
th button::after { content: " \\2195"; color: #999; }
th[aria-sort=ascending] button::after { content: " \\2191"; color: inherit; }
th[aria-sort=descending] button::after { content: " \\2193"; color: inherit; }
@media print {
  nav, figcaption { display: none; }
  .scrolls { max-height: none; }
  figure svg { max-width: 100%; height: auto; }
}
`;

/** "<0.1" sorts just below 0.1, and a cell without a figure goes last either way. */
export const SCRIPT = `
const collator = new Intl.Collator('en', { numeric: true });
function orderOf({ dataset, className, textContent: text }) {
  if (dataset.order) return Number(dataset.order);
  if (className === 'words') return text;
  return parseFloat(text.replace(/[,<]/g, '')) * (text.startsWith('<') ? 0.5 : 1);
}
function compare(a, b, sign) {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b);
  return sign * (typeof a === 'number' && typeof b === 'number' ? a - b : collator.compare(a, b));
}
for (const heading of document.querySelectorAll('th')) {
  const button = document.createElement('button');
  button.append(...heading.childNodes);
  heading.append(button);
  button.addEventListener('click', () => {
    const sign = heading.getAttribute('aria-sort') === 'ascending' ? -1 : 1;
    for (const other of heading.parentNode.cells) other.removeAttribute('aria-sort');
    heading.setAttribute('aria-sort', sign > 0 ? 'ascending' : 'descending');
    const [body] = heading.closest('table').tBodies;
    const rows = [...body.rows].map((row) => [orderOf(row.cells[heading.cellIndex]), row]);
    for (const [, row] of rows.sort(([a], [b]) => compare(a, b, sign))) body.append(row);
  });
}
`;
