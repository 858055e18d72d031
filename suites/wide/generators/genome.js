/** DNA with the statistics of a genome: a bias in its bases, and mutated copies of earlier stretches. */
import { below, seeded } from '../../debian/generators/random.js';

const BASES = 'AAATTTCCGG';
const anyBase = (random) => BASES[below(random, BASES.length)];
const mutated = (random, sequence, rate) =>
  Array.from(sequence, (base) => (random() < rate ? anyBase(random) : base)).join('');
const novel = (random, length) => Array.from({ length }, () => anyBase(random)).join('');

export function genome(seed, length) {
  const random = seeded(seed);
  const stretches = [];
  for (let total = 0; total < length; total += stretches.at(-1).length) {
    const isCopy = total > 0 && random() < 0.1;
    stretches.push(
      isCopy
        ? mutated(random, stretches[below(random, stretches.length)], 0.05)
        : novel(random, 100 + below(random, 900)),
    );
  }
  return stretches.join('').slice(0, length);
}

/** Pieces from anywhere in `sequence`, a line for each, with a sequencer's errors. */
export function reads(seed, sequence, count, length) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => {
    const start = below(random, sequence.length - length);
    return `${mutated(random, sequence.slice(start, start + length), 0.01)}\n`;
  }).join('');
}

export const fasta = (name, sequence) => `>${name}\n${sequence.replace(/.{1,70}/g, '$&\n')}`;

/** One gene in `count` species, which have split off from each other at random. */
export function alignment(seed, count, length) {
  const random = seeded(seed);
  const species = [novel(random, length)];
  while (species.length < count) {
    const parent = below(random, species.length);
    species.push(mutated(random, species[parent], 0.08 * random()));
    species[parent] = mutated(random, species[parent], 0.08 * random());
  }
  return species.map((gene, index) => fasta(`species${index}`, gene)).join('');
}
