import writeFileAtomic from 'write-file-atomic';
import { settingsReference } from '../dist/report/reference.js';

writeFileAtomic.sync('docs/settings.md', settingsReference());
