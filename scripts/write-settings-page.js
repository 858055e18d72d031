import { settingsReference } from '../dist/report/reference.js';
import { publish } from '../dist/study/store/publish.js';

publish('docs/settings.md', settingsReference());
