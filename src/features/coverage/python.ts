// No variable alone makes Python start coverage.py. So PYTHONPATH gets a `sitecustomize` module that does.
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { writeAtomically } from '../../files/atomic.ts';
import { orUndefined } from '../../files/errors.ts';
import { statOrUndefined } from '../../files/paths.ts';
import { shellQuote } from '../../text/shell.ts';
import type { Tool } from './tool.ts';

/** It runs in every Python that a test starts, so it must print nothing, and hide no other `sitecustomize`. */
const SITECUSTOMIZE = `import atexit, os, site, sys, types

def load_other_modules():
    here = os.path.dirname(__file__)
    sys.path[:] = [path for path in sys.path if path != here]
    own = sys.modules.pop("sitecustomize")
    try:
        import sitecustomize
    except ImportError:
        pass
    finally:
        sys.modules.setdefault("sitecustomize", own)
    # Python would import this next, and any import hook that it ran would count as part of the program.
    if site.ENABLE_USER_SITE:
        try:
            import usercustomize
        except ImportError:
            sys.modules["usercustomize"] = types.ModuleType("usercustomize")

def start(directory, top):
    def write(name, text):
        with open(os.path.join(directory, name), "w") as file:
            file.write(text)

    def save():
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                measurement.save()
                data = measurement.get_data()
                if data.measured_files():
                    write("interpreter", sys.executable)
                else:
                    data.erase()
        except Exception as error:
            write("error", str(error))

    # For "coverage run", which takes over from us, and overwrites a file that another process has written.
    os.environ["COVERAGE_FILE"] = os.path.join(directory, ".coverage." + os.urandom(8).hex())
    import warnings
    # The project's settings, and the relative paths in them, are found from where cmdtest was started.
    cwd = os.getcwd()
    try:
        import coverage
        os.chdir(top)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            measurement = coverage.Coverage(data_file=os.path.join(directory, ".coverage"), data_suffix=True)
            measurement.set_option("run:disable_warnings", ["trace-changed"])
            measurement.start()
        # These run in reverse order, so this file is not measured.
        atexit.register(save)
        atexit.register(measurement.stop)
    except Exception as error:
        write("error", "%s: %s" % (sys.executable, error))
    finally:
        os.chdir(cwd)

load_other_modules()
try:
    start(os.environ["CMDTEST_COVERAGE_DATA"], os.environ["CMDTEST_COVERAGE_TOP"])
except Exception:
    pass
`;

export const PYTHON: Tool = {
  name: 'python',
  variables(directory, { env, srcDir, supportDir }) {
    const modules = `${supportDir}/python`;
    if (!statOrUndefined(`${modules}/sitecustomize.py`)) {
      mkdirSync(modules, { recursive: true });
      writeAtomically(`${modules}/sitecustomize.py`, Buffer.from(SITECUSTOMIZE));
    }
    return {
      PYTHONPATH: env.PYTHONPATH ? `${modules}:${env.PYTHONPATH}` : modules,
      CMDTEST_COVERAGE_DATA: directory,
      CMDTEST_COVERAGE_TOP: srcDir,
    };
  },
  collect(directory, { word }) {
    const take = (name: string): string | undefined => {
      const text = orUndefined(() => readFileSync(`${directory}/${name}`, 'utf8'));
      rmSync(`${directory}/${name}`, { force: true });
      return text;
    };
    const [error, coverage] = [take('error'), `${shellQuote(take('interpreter') || 'python3')} -m coverage`];
    // It is only a note, because the Python may have been a test's tool and not the program under test.
    const notices = error ? [{ kind: 'note', message: `--coverage: Python was not measured: ${error}` } as const] : [];
    if (!readdirSync(directory).some((name) => name.startsWith('.coverage.'))) return { notices };
    const data = `--data-file ${word(`${directory}/.coverage`)}`;
    return {
      notices,
      command: `${coverage} combine -q --keep ${data} ${word(directory)} && ${coverage} report -i ${data}`,
    };
  },
};
