import { publish } from '../dist/study/store/publish.js';
import { settingsReference } from '../dist/report/reference.js';

publish('docs/settings.md', settingsReference());
