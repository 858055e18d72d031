/** Graphs, whose vertices are numbered in no useful order. */
import { below, seeded, shuffled } from '../../debian/generators/random.js';

const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** Pairs of names for tsort. Each task needs an earlier one, so there is no cycle. */
export function prerequisites(seed, tasks) {
  const random = seeded(seed);
  const names = shuffled(random, upTo(tasks)).map((number) => number.toString(36));
  const pairs = upTo(tasks - 1).map((last) => `${names[below(random, last + 1)]} ${names[last + 1]}\n`);
  return shuffled(random, pairs).join('');
}

/** CSDP's format. Any two vertices are joined with the same chance. */
export function denseGraph(seed, vertices, chance) {
  const random = seeded(seed);
  const pairs = upTo(vertices).flatMap((high) => upTo(high).map((low) => `${low + 1} ${high + 1}\n`));
  const edges = pairs.filter(() => random() < chance);
  return `${vertices}\n${edges.length}\n${edges.join('')}`;
}
