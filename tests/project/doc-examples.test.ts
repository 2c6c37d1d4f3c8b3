import { testsOfScript } from '../support/npm-suite.ts';

testsOfScript('test:docs');
