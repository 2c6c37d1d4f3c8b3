import { EXIT_STATUSES, type Manual } from '../manual/manual.ts';
import { DOC_GROUPS, DOC_OPTIONS } from './table.ts';

const EVERYDAY = [
  'dialect',
  'accept',
  'review',
  'explain',
  'stepFiles',
  'command',
  'tests',
  'jobs',
  'keep',
  'verbose',
] as const;

export const DOC_MANUAL: Manual = {
  program: 'cmdtest-doc',
  purpose: 'run the command-line tests that are written in documents',
  operands: 'FILE|DIR...',
  introduction: `Runs cram files, the console blocks of Markdown, and the scenarios in b2bt,
yarn, bbt, Subplot and bdd-markdown documents. A DIR is searched for them.`,
  short: {
    glossaries: {
      Documents: {
        '*.t': 'cram: indented $ commands, each with its output',
        '*.md': 'console blocks (with --dialect console), or the scenarios of yarn, bbt or Subplot',
        '*.yarn, *.subplot': 'yarn and Subplot scenarios',
        '*.feature.md': 'bdd-markdown, with --steps',
        '*.xml': 'b2bt, with -c',
      },
    },
    options: EVERYDAY.map((key) => DOC_OPTIONS[key]),
  },
  groups: DOC_GROUPS,
  glossaries: {
    Files: {
      '*.t': 'cram: each file is one test, and --accept rewrites its expected output',
      'Markdown with console fences': 'under --dialect console: $ commands, each followed by its output',
      '*.xml':
        'b2bt: each test-case is run with the program that -c names and with the original program, and the results are compared',
      '*.yarn, Markdown with indented SCENARIO blocks': 'yarn: all the files form one document',
      'Markdown with "- Given" items':
        "bbt: commands run in the working directory, and a document's scenarios in order",
      '*.subplot, Markdown with scenario fences':
        'Subplot: lib/runcmd and lib/files are built in, and functions may be Bash or Python',
      '*.feature.md': 'bdd-markdown: the steps come from --steps',
    },
    Environment: {
      'MATCH_1, MATCH_2, ...': "for the code of a step: what its regular expression's groups matched",
      STEP_BLOCK: "a file with the step's code block, if it has one",
      'STEP_STDOUT, STEP_STDERR, STEP_EXIT': 'in bbt and Subplot: files with the results of the last command',
      STEP_ENV: 'in bbt and Subplot: a directory in which a file NAME sets that variable for later steps',
      STEP_FILES: 'in Subplot: a directory with the embedded files',
      CONTEXT: 'in bdd-markdown: a JSON file that fills placeholders, and that steps may update',
      'DATADIR, SRCDIR': 'a fresh directory for the scenario, and where cmdtest-doc was started',
    },
    'Exit status': EXIT_STATUSES,
  },
  seeAlso: 'cmdtest(1)',
};
