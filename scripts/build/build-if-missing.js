/** npm's `prepare`. An install from git has no other step that builds, and runs this one twice. */
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('dist/index.js')) execSync('npm run build', { stdio: 'inherit' });
