import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { prose } from '../../debian/generators/prose.js';
import { releases } from './archive.js';
import { catalogue } from './catalogue.js';
import { alignment, fasta, genome, reads } from './genome.js';
import { denseGraph, prerequisites } from './graphs.js';
import { music } from './music.js';
import { circuit, examples, formula } from './problems.js';

/** Each reader gets half a billion to two billion instructions of work. */
export function writeInputs(folder) {
  const write = (name, contents) => writeFileSync(join(folder, name), contents);
  write('formula.cnf', formula(1, 1000));
  write('examples.svm', examples(2, 12_000, 2_000_003));
  write('tasks.txt', prerequisites(3, 560_000));
  write('circuit.cnf', circuit(4, 10_000, 60_000, 15_000));
  write('graph.txt', denseGraph(5, 50, 0.25));
  write('catalogue.xml', catalogue(6, 2500));
  write('pages.txt', prose(7, 3e5));
  write('lame.wav', music(8, 8));
  write('opus.wav', music(9, 8));
  write('genes.fasta', alignment(10, 15, 320));
  write('genome.fasta', fasta('genome', genome(11, 1_100_000)));

  const target = genome(12, 800_000);
  const shared = reads(13, target, 30, 1000).replaceAll('\n', '');
  write('target.fasta', fasta('target', target));
  write('query.fasta', fasta('query', genome(14, 300_000) + shared));
  write('probes.txt', reads(15, target, 30_000, 20));
  write('reads.txt', reads(16, target, 80_000, 100));

  const [earlier, later] = releases(17, 1500, 0.08);
  write('earlier.bin', earlier);
  write('later.bin', later);
}
