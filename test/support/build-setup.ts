import { execFileSync } from 'node:child_process';
import { ROOT } from './tools.js';

/** The tests run the build, so it must never be older than the source. */
export default function setup() {
  execFileSync('make', ['--silent', 'build'], { cwd: ROOT, stdio: 'inherit' });
}
