/** Text with the statistics of prose: Zipf's law, short common words, set phrases and changing topics. */
import { below, seeded, zipf } from './random.js';

const list = (text) => text.split(' ');
const COMMON = list(
  'the of and to a in that is was it for he with as his on be at by had not this but from or have an they which ' +
    'one you were her all she there would their we him been has when who will more no if out so said what up its',
);
const ONSETS = list('t s r l n m d c p b f h w g v st pr th tr ch sh gr cl br sp k pl j wh qu');
const VOWELS = list('e a i o u ea ou ee ai y oo ie');
const CODAS = ['', ...list('n r s t l d m nt st ng ck nd ll rt ss p ght')];
const ENDINGS = ['', '', '', ...list('s ed ing e er ly ion al ment')];
const VOCABULARY = 30_000;
const FOLLOWERS = 6;
const TOPIC_WORDS = 60;
const LINE_WIDTH = 72;

function vocabulary(random) {
  const [onset, vowel, coda, ending] = [ONSETS, VOWELS, CODAS, ENDINGS].map((parts) => {
    const rank = zipf(random, parts.length, parts === CODAS ? 0.5 : 2);
    return () => parts[rank()];
  });
  const words = new Set(COMMON);
  while (words.size < VOCABULARY) {
    const syllables = 1 + below(random, words.size < 600 ? 1.3 : words.size < 6000 ? 2 : 2.8);
    words.add(Array.from({ length: syllables }, () => onset() + vowel() + coda()).join('') + ending());
  }
  return [...words];
}

class Author {
  constructor(seed) {
    this.random = seeded(seed);
    this.words = vocabulary(this.random);
    this.anyWord = zipf(this.random, VOCABULARY, 1.5);
    this.followerRank = zipf(this.random, FOLLOWERS, 1);
    this.topicRank = zipf(this.random, TOPIC_WORDS, 2);
    this.followers = this.words.map(() => Array.from({ length: FOLLOWERS }, this.anyWord));
    this.topic = Array.from({ length: TOPIC_WORDS }, this.anyWord);
  }

  wordAfter(previous) {
    const chance = this.random();
    if (chance < 0.5) return this.followers[previous][this.followerRank()];
    return chance < 0.65 ? this.topic[this.topicRank()] : this.anyWord();
  }

  sentence() {
    const { random } = this;
    const length = 4 + below(random, 12) + below(random, 16);
    const parts = [];
    for (let word = 0; parts.length < length; ) {
      word = this.wordAfter(word);
      const text = random() < 0.004 ? String(1 + below(random, 2000)) : this.words[word];
      parts.push(parts.length < length - 1 && random() < 0.07 ? `${text},` : text);
    }
    const text = parts.join(' ') + (random() < 0.06 ? '?' : '.');
    const capitalized = text[0].toUpperCase() + text.slice(1);
    return random() < 0.1 ? `"${capitalized}"` : capitalized;
  }

  paragraph() {
    const { random } = this;
    this.topic[below(random, TOPIC_WORDS)] = below(random, VOCABULARY);
    const text = Array.from({ length: 1 + below(random, 8) }, () => this.sentence()).join(' ');
    return `${text.replace(new RegExp(`(.{1,${LINE_WIDTH}})(?: |$)`, 'g'), '$1\n')}\n`;
  }
}

export function prose(seed, bytes) {
  const author = new Author(seed);
  const text = Buffer.alloc(bytes);
  for (let at = 0; at < bytes; ) at += text.write(author.paragraph(), at, 'latin1');
  return text;
}
