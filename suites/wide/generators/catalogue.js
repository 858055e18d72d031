/** A library's catalogue in XML. Each book has an author, a subject, a summary, and books that it cites. */
import { prose } from '../../debian/generators/prose.js';
import { below, seeded, zipf } from '../../debian/generators/random.js';

const SUBJECTS = ['art', 'history', 'law', 'medicine', 'music', 'poetry', 'science', 'travel'];

export function catalogue(seed, books) {
  const random = seeded(seed);
  const words = prose(seed, 600 * books)
    .toString('latin1')
    .match(/[a-z]+/gi);
  let used = 0;
  const text = (least, spread) => {
    const start = used;
    used += least + below(random, spread);
    return words.slice(start, used).join(' ');
  };
  const some = (most, make) => Array.from({ length: 1 + below(random, most) }, make).join('');

  const authors = Array.from(
    { length: books / 5 },
    (_, id) => `<author id="a${id}">${text(2, 2)}</author>\n`,
  );
  const anyAuthor = zipf(random, authors.length, 10);
  const paragraph = () => `<para>${text(3, 9)} <em>${text(1, 2)}</em> ${text(3, 9)}</para>`;
  const entries = Array.from(
    { length: books },
    (_, id) =>
      `<book id="b${id}" author="a${anyAuthor()}" subject="${SUBJECTS[below(random, SUBJECTS.length)]}"` +
      ` year="${1900 + below(random, 120)}" price="${(500 + below(random, 9000)) / 100}">` +
      `<title>${text(2, 5)}</title>${some(3, paragraph)}` +
      `${some(4, () => `<cites book="b${below(random, books)}"/>`)}</book>\n`,
  );
  return `<catalogue>\n${authors.join('')}${entries.join('')}</catalogue>\n`;
}
