/** Problems for solvers. */
import { below, seeded } from '../../debian/generators/random.js';

const literalUpTo = (random, last) => (1 + below(random, last)) * (random() < 0.5 ? 1 : -1);
const randomClauses = (random, variables, count) =>
  Array.from({ length: count }, () => [0, 1, 2].map(() => literalUpTo(random, variables)));
const dimacs = (variables, clauses) =>
  `p cnf ${variables} ${clauses.length}\n${clauses.map((literals) => `${literals.join(' ')} 0\n`).join('')}`;

/** Random clauses of three literals, as many as make the formula hardest. */
export const formula = (seed, variables) =>
  dimacs(variables, randomClauses(seeded(seed), variables, Math.round(4.26 * variables)));

/** The clauses of a random circuit of AND gates and inverters, with some demands on its signals. */
export function circuit(seed, inputs, gates, demands) {
  const random = seeded(seed);
  const clauses = [];
  for (let gate = inputs + 1; gate <= inputs + gates; gate++) {
    const [a, b] = [0, 1].map(() => literalUpTo(random, gate - 1));
    clauses.push([-gate, a], [-gate, b], [gate, -a, -b]);
  }
  return dimacs(inputs + gates, clauses.concat(randomClauses(random, inputs + gates, demands)));
}

/** Sparse examples in LIBSVM's format, as hashed words are. A hidden linear rule labels them, with noise. */
export function examples(seed, count, features) {
  const random = seeded(seed);
  const weights = Float32Array.from({ length: features }, () => random() - 0.5);
  // A few features are common, and most are rare.
  const anyFeature = () => (below(random, random() < 0.3 ? 2000 : features) * 7919) % features;
  return Array.from({ length: count }, () => {
    const present = [...new Set(Array.from({ length: 10 + below(random, 20) }, anyFeature))];
    const score = present.reduce((sum, feature) => sum + weights[feature], random() - 0.5);
    const pairs = present.sort((a, b) => a - b).map((feature) => `${feature + 1}:1`);
    return `${score > 0 ? 1 : -1} ${pairs.join(' ')}\n`;
  }).join('');
}
