/** Writes the manual's generated pages, and adds any new public names to those that are promised. */

import { writeAtomically } from '../dist/host/output/atomic-file.js';
import { settingsReference } from '../dist/report/manual/settings-page.js';
import { statisticsReference } from '../dist/report/manual/statistics-page.js';
import { PROMISED, promisedNames, publicNames } from './public-names.js';

writeAtomically('docs/reference/settings.md', settingsReference());
writeAtomically('docs/reference/statistics.md', statisticsReference());
writeAtomically(PROMISED, `${[...new Set([...promisedNames(), ...publicNames()])].sort().join('\n')}\n`);
