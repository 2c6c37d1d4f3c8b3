// vitest kills its workers, so they save their counts after each test file and not at exit.
import * as fs from 'node:fs';
import { afterAll } from 'vitest';
import { saveCounts } from './plugin.js';

afterAll(() => saveCounts(fs, process.env.CMDTEST_COVERAGE_DIR));
